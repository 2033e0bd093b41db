//! Signatures and key agreement on every group and tier.

use super::reference::Reference;
use super::*;
use crate::algs::pk::group::with_backend;

#[test]
fn signing_and_agreement_match_the_reference() {
    let mut rng = Seeded(1);
    for reference in Reference::all() {
        let (group, q, len) = (reference.group, &reference.q, reference.group.scalar_len());
        let [d, e, k, ukm] = [(); 4].map(|()| rng.below(q));
        let point = reference.mul_base(&d);
        let (r, s) = reference.sign(&d, &e, &k);
        let (digest, expected) = (le(&e, len), signature(group, &r, &s));
        let factor = if group.is_curve() {
            &ukm * reference.cofactor()
        } else {
            int(1)
        };
        let shared = reference.encode(&reference.mul(&(factor * &k % q), &point));
        for tier in Tier::available() {
            let key = private(group, tier, &d);
            let peer = public(group, tier, &reference.encode(&point));
            assert_eq!(key.public_key(), peer, "{group:?} {tier:?}");
            let (d, nonce) = (key.le_bytes(), le(&k, len));
            let signed = with_backend!(group, tier, |g| g.sign_with_nonce(d, &digest, &nonce));
            assert_eq!(signed.unwrap(), expected, "{group:?} {tier:?}");
            assert_eq!(
                peer.verify(&digest, &expected),
                Ok(()),
                "{group:?} {tier:?}"
            );
            assert_eq!(
                peer.verify(&nonce, &expected),
                Err(Error::SignatureMismatch)
            );
            assert_eq!(
                peer.verify(&digest, &key.sign(&digest, &mut rng).unwrap()),
                Ok(())
            );
            let agreed = private(group, tier, &k).agree(&peer, &le(&ukm, len));
            assert_eq!(*agreed.unwrap(), shared, "{group:?} {tier:?}");
        }
    }
}

#[test]
fn generators_are_on_their_curves_and_have_order_q() {
    for reference in Reference::all() {
        let Reference { p, a, b, .. } = &reference;
        let zero = reference.mul_base(&reference.q);
        if let [x, y] = &reference.generator[..] {
            assert_eq!(y * y % p, (x * x * x + a * x + b) % p);
            assert_eq!(zero, []);
        } else {
            assert_eq!(zero, [int(1)]);
        }
    }
}
