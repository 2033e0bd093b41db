//! The evidence that has been gathered about one certificate.

use super::crl::Crl;
use super::scope::DistributionPoint;
use super::status::{Claim, Flaw, Origin, Source, Statement};
use crate::pki::certificate::Certificate;
use jiff::Timestamp;

/// A CRL that bears on the certificate in question, and what is wrong with it.
pub struct JudgedCrl {
    pub crl: Crl,
    pub origin: Origin,
    /// When the certificate of its separate CRL key ends.
    pub signer_end: Option<Timestamp>,
    pub flaw: Option<Flaw>,
}

/// The CRLs and OCSP answers about one certificate, whose signers have been checked.
pub struct Dossier {
    pub points: Vec<DistributionPoint>,
    pub crls: Vec<JudgedCrl>,
    pub answers: Vec<Statement>,
}

impl Dossier {
    pub fn new(subject: &Certificate) -> Self {
        Self {
            points: DistributionPoint::of(subject),
            crls: Vec::new(),
            answers: Vec::new(),
        }
    }

    /// One statement for each OCSP answer, each CRL, and each delta CRL with a CRL that it updates.
    pub fn statements(&self, subject: &Certificate) -> Vec<Statement> {
        let mut statements = self.answers.clone();
        for judged in &self.crls {
            let crl = &judged.crl;
            let updates = |base: &&JudgedCrl| base.flaw.is_none() && crl.updates(&base.crl);
            let base = self
                .crls
                .iter()
                .filter(updates)
                .max_by_key(|base| base.crl.number());
            let lacks_base = crl.is_delta() && base.is_none();
            let state = |claim, flaw| Statement {
                source: Source::Crl,
                origin: judged.origin,
                issued: crl.this_update(),
                number: crl.number(),
                reasons: if lacks_base {
                    0
                } else {
                    crl.reasons_for(subject, &self.points)
                },
                signer_end: judged
                    .signer_end
                    .into_iter()
                    .chain(base.and_then(|base| base.signer_end))
                    .min(),
                claim,
                flaw: judged.flaw.clone().or(flaw),
            };
            let entry = match (crl.entry_for(subject), base) {
                (Ok(None), Some(base)) => base.crl.entry_for(subject),
                (own, _) => own,
            };
            statements.push(match entry {
                Err(flaw) => state(Claim::None, Some(flaw)),
                Ok(Some(entry)) if !entry.is_removal() => state(Claim::Revoked(entry), None),
                Ok(_) if lacks_base => state(Claim::None, Some(Flaw::Partial)),
                Ok(_) => state(crl.silence(), None),
            });
        }
        statements
    }
}
