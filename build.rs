//! The build script.

#[path = "src/algs/pk/build_tables.rs"]
mod curve_tables;

fn main() {
    curve_tables::write_all();
}
