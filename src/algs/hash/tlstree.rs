//! TLSTREE, the per-record keys of GOST TLS (RFC 9189 section 8.1, RFC 9367 section 4.1.2).

use zeroize::Zeroizing;

use super::kdf_256;

/// A cipher suite's C_1, C_2 and C_3: the bits of the sequence number that each level sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TlsTreeMasks(pub [u64; 3]);

impl TlsTreeMasks {
    /// TLS_GOSTR341112_256_WITH_KUZNYECHIK_CTR_OMAC.
    pub const KUZNYECHIK_CTR_OMAC: Self = Self([!0 << 32, !0 << 19, !0 << 6]);
    /// TLS_GOSTR341112_256_WITH_MAGMA_CTR_OMAC.
    pub const MAGMA_CTR_OMAC: Self = Self([!0 << 38, !0 << 25, !0 << 12]);
    /// TLS_GOSTR341112_256_WITH_KUZNYECHIK_MGM_L.
    pub const KUZNYECHIK_MGM_L: Self = Self([!0 << 59, !0 << 36, !0 << 13]);
    /// TLS_GOSTR341112_256_WITH_MAGMA_MGM_L.
    pub const MAGMA_MGM_L: Self = Self([!0 << 53, !0 << 30, !0 << 7]);
    /// TLS_GOSTR341112_256_WITH_KUZNYECHIK_MGM_S.
    pub const KUZNYECHIK_MGM_S: Self = Self([!0 << 29, !0 << 16, !0 << 3]);
    /// TLS_GOSTR341112_256_WITH_MAGMA_MGM_S.
    pub const MAGMA_MGM_S: Self = Self([!0 << 26, !0 << 13, !0]);
}

/// A key tree that remembers its path to the last record's key.
#[derive(Clone)]
pub struct TlsTree {
    masks: TlsTreeMasks,
    /// The root, then the key of each level for `sequence`.
    keys: Zeroizing<[[u8; 32]; 4]>,
    sequence: Option<u64>,
}

impl TlsTree {
    /// A tree from which nothing is derived yet.
    pub fn new(root: &[u8; 32], masks: TlsTreeMasks) -> Self {
        let mut keys = Zeroizing::new([[0; 32]; 4]);
        keys[0] = *root;
        Self {
            masks,
            keys,
            sequence: None,
        }
    }

    /// The key of record `sequence`, and whether it was derived anew: true on the first call
    /// and whenever it is not the key of the call before. Records may come in any order.
    pub fn key(&mut self, sequence: u64) -> (&[u8; 32], bool) {
        let mut changed = false;
        for (level, label) in [b"level1", b"level2", b"level3"].into_iter().enumerate() {
            let mask = self.masks.0[level];
            changed |= self
                .sequence
                .is_none_or(|last| (last ^ sequence) & mask != 0);
            if changed {
                let seed = (sequence & mask).to_be_bytes();
                self.keys[level + 1] = *kdf_256(&self.keys[level], label, &seed);
            }
        }
        self.sequence = Some(sequence);
        (&self.keys[3], changed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algs::hash::testing::hex;

    const RFC9189_ROOT: &str = "00112233445566778899AABBCCEEFF0A112233445566778899AABBCCEEFF0A00";

    /// Walks the records forwards and then backwards with one tree.
    fn check(root: &str, masks: TlsTreeMasks, records: &[(u64, &str)]) {
        let mut tree = TlsTree::new(&hex(root).try_into().unwrap(), masks);
        let mut last = "";
        for &(sequence, expected) in records.iter().chain(records.iter().rev()) {
            let (key, changed) = tree.key(sequence);
            assert_eq!(key[..], hex(expected), "record {sequence}");
            assert_eq!(changed, expected != last, "record {sequence}");
            last = expected;
        }
    }

    #[test]
    #[rustfmt::skip]
    fn rfc9189_magma() {
        check(RFC9189_ROOT, TlsTreeMasks::MAGMA_CTR_OMAC, &[
            (0, "19A76ED30F4D6D1F5B7263EC491AD83817C0B57D8A0356127140FB4F7425494D"),
            (4095, "19A76ED30F4D6D1F5B7263EC491AD83817C0B57D8A0356127140FB4F7425494D"),
            (4096, "FB30EE53CFCF89D748FC0C72EF160B8B53CBBBFD031282B026214AB2E07758FF"),
            (33554431, "B85B36DC2282326BC035C572DC93F18D83AA0174F394209A513BB374DC0935AE"),
            (33554432, "0FD7C09EFDF8E81573EECCF86E4B95E3AF7F34DAB1177CFD7DB97B6DA906408A"),
            (274877906943, "480F9972BAF25D4C369A96AF91BCA4553F79D8F0C5618B19FD44CFDC57FA3733"),
            (274877906944, "2528C1C6A8F0927BF2BE27BB78D27F2146D65593B0C7173A06CB9D88DF923265"),
        ]);
    }

    #[test]
    #[rustfmt::skip]
    fn rfc9189_kuznyechik() {
        check(RFC9189_ROOT, TlsTreeMasks::KUZNYECHIK_CTR_OMAC, &[
            (0, "19A76ED30F4D6D1F5B7263EC491AD83817C0B57D8A0356127140FB4F7425494D"),
            (63, "19A76ED30F4D6D1F5B7263EC491AD83817C0B57D8A0356127140FB4F7425494D"),
            (64, "AEBE1EF418713BF044B9FCD9E572D437FB38B5D829567A6F7918396D9F4E096B"),
            (524287, "6F18D4003EA2CB30F5FEC193A234F07D7C4394987F50758DE22B220D8A105106"),
            (524288, "E54B16415B3B663E780B062D24F736C4495463C3A891E1FA46F7AE99FFF9F378"),
            (4294967295, "CF600904C71E7B88A49AC8E245774B3DBEEDFB81DE9A0E2F4E46C35607BC2F04"),
            (4294967296, "16180B24645400B836143837D86AAC93952AE3EB8244D5EC2AB02CFF30781138"),
        ]);
    }

    #[test]
    #[rustfmt::skip]
    fn rfc9367_server_application_keys() {
        let root = "475E4C514CC6318C3A5F000F1265BD1AB5F0DE1AF357ED0079EC5FF0AFBD030C";
        check(root, TlsTreeMasks::KUZNYECHIK_MGM_S, &[
            (0, "C8FC93D7C586F2B0A3101BAA6A979E4E3886706551E81187E97880409C7E8EE9"),
            (8, "D3CD87D5687407823978344C06B928A85898B739A31D3DE5FF2B788EF39196ED"),
        ]);
        let root = "15D92C5147B21310EDEDF55B3D7AB776817D6FE2FCF230D7E3F29275F6E241EC";
        check(root, TlsTreeMasks::MAGMA_MGM_L, &[
            (0, "7BB881553598DEF534FCAF9B77A3355BC3BCA3874D6740F6CBF5C1B6D35C65ED"),
            (128, "93D5D6E1036FDFB3EFBF31E6DA5EECE685171C977FF9CD6C3A3F67C0224AB6EB"),
        ]);
    }

    /// The RFC's examples reach only the third level of two suites.
    #[test]
    #[rustfmt::skip]
    fn the_masks_are_those_of_rfc9367_table_1() {
        use TlsTreeMasks as M;
        assert_eq!(M::KUZNYECHIK_MGM_L.0, [0xf800000000000000, 0xfffffff000000000, 0xffffffffffffe000]);
        assert_eq!(M::MAGMA_MGM_L.0, [0xffe0000000000000, 0xffffffffc0000000, 0xffffffffffffff80]);
        assert_eq!(M::KUZNYECHIK_MGM_S.0, [0xffffffffe0000000, 0xffffffffffff0000, 0xfffffffffffffff8]);
        assert_eq!(M::MAGMA_MGM_S.0, [0xfffffffffc000000, 0xffffffffffffe000, 0xffffffffffffffff]);
    }
}
