//! `std::array::from_fn` for constants.

/// Builds an array at compile time: `table![i in 0..LEN => value]`.
macro_rules! table {
    ($i:ident in 0..$len:expr => $value:expr) => {{
        let mut $i: usize = 0;
        let mut table = [$value; $len];
        while $i + 1 < $len {
            $i += 1;
            table[$i] = $value;
        }
        table
    }};
}

pub(super) use table;
