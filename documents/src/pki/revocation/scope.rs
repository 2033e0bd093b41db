//! Which certificates a CRL covers, and for which reasons: RFC 5280 section 6.3.3, steps (b) and (d).

use super::status::{ALL_REASONS, Reasons};
use crate::asn1::ber::{Fields, Value, context, primitive};
use crate::asn1::extension::{Extensions, GeneralName};
use crate::asn1::name::Name;
use crate::asn1::oid;
use crate::error::Result;
use crate::pki::certificate::Certificate;

/// Where a certificate says that its revocation would be listed, section 4.2.1.13.
pub struct DistributionPoint {
    names: Vec<GeneralName>,
    /// Those of the names from which the CRL can be fetched.
    pub addresses: Vec<String>,
    reasons: Reasons,
    /// Who signs the CRL, if that is not the certificate's issuer.
    crl_issuers: Vec<GeneralName>,
}

impl DistributionPoint {
    /// The points in the extension with this OID, of a certificate or a CRL of `issuer`. Those that
    /// are malformed are left out, and then cover nothing.
    pub fn listed(extensions: &Extensions, oid: &str, issuer: &Name) -> Vec<Self> {
        let points = extensions.items(oid).unwrap_or_default();
        points
            .into_iter()
            .flat_map(|point| Self::parse(point, issuer))
            .collect()
    }

    /// The points that a certificate names, and the one that stands for its issuer's other CRLs.
    pub fn of(subject: &Certificate) -> Vec<Self> {
        let extensions = subject.extensions();
        let mut points = Self::listed(extensions, oid::DISTRIBUTION_POINTS, subject.issuer());
        let other_names = extensions.items(oid::ISSUER_ALT_NAME).unwrap_or_default();
        let mut names: Vec<_> = other_names
            .into_iter()
            .flat_map(GeneralName::parse)
            .collect();
        names.push(GeneralName::Directory(subject.issuer().clone()));
        points.push(Self {
            names,
            addresses: Vec::new(),
            reasons: ALL_REASONS,
            crl_issuers: Vec::new(),
        });
        points
    }

    fn parse(point: Value, issuer: &Name) -> Result<Self> {
        let mut fields = point.sequence()?;
        let name = fields.optional(context(0))?;
        let reasons = reasons(&mut fields, 1)?;
        let crl_issuers = fields
            .optional(context(2))?
            .map_or(Ok(Vec::new()), GeneralName::parse_all)?;
        let crl_issuer = crl_issuers.iter().find_map(|name| match name {
            GeneralName::Directory(name) => Some(name),
            _ => None,
        });
        let names = name.map_or(Ok(Vec::new()), |name| {
            point_names(name, crl_issuer.unwrap_or(issuer))
        })?;
        let addresses = names
            .iter()
            .filter_map(GeneralName::uri)
            .map(String::from)
            .collect();
        fields.end().map(|()| Self {
            names,
            addresses,
            reasons,
            crl_issuers,
        })
    }

    /// Whether a CRL of this issuer could be the one that the point means.
    pub fn is_served_by(&self, crl_issuer: &Name, subject: &Certificate) -> bool {
        match self.crl_issuers.is_empty() {
            true => crl_issuer == subject.issuer(),
            false => self.crl_issuers.iter().any(|name| name.is(crl_issuer)),
        }
    }
}

/// The `issuingDistributionPoint` of a CRL, section 5.2.5. A CRL without one has the default.
pub struct Scope {
    names: Option<Vec<GeneralName>>,
    covers_end_entities: bool,
    covers_authorities: bool,
    reasons: Reasons,
    /// Whether the CRL may list the certificates of other issuers.
    pub is_indirect: bool,
}

impl Scope {
    pub fn parse(extension: Option<Value>, crl_issuer: &Name) -> Result<Self> {
        let mut fields = extension.map_or(Ok(Fields::new(&[])), Value::sequence)?;
        let flag = |fields: &mut Fields, number| {
            Result::Ok(
                fields
                    .optional(primitive(number))?
                    .is_some_and(Value::is_true),
            )
        };
        let names = fields
            .optional(context(0))?
            .map(|name| point_names(name, crl_issuer))
            .transpose()?;
        let only_end_entities = flag(&mut fields, 1)?;
        let only_authorities = flag(&mut fields, 2)?;
        let reasons = reasons(&mut fields, 3)?;
        let is_indirect = flag(&mut fields, 4)?;
        let only_attribute_certificates = flag(&mut fields, 5)?;
        fields.end()?;
        Ok(Self {
            names,
            covers_end_entities: !only_authorities && !only_attribute_certificates,
            covers_authorities: !only_end_entities && !only_attribute_certificates,
            reasons,
            is_indirect,
        })
    }

    /// The reasons for which a CRL of this scope and issuer would list the certificate, whose
    /// distribution points are `points`. There are none if the CRL does not cover it.
    pub fn reasons_for(
        &self,
        subject: &Certificate,
        points: &[DistributionPoint],
        crl_issuer: &Name,
    ) -> Reasons {
        let covers_its_kind = if subject.is_authority() {
            self.covers_authorities
        } else {
            self.covers_end_entities
        };
        let covers = |point: &&DistributionPoint| {
            let named = if point.names.is_empty() {
                &point.crl_issuers
            } else {
                &point.names
            };
            covers_its_kind
                && point.is_served_by(crl_issuer, subject)
                && (point.crl_issuers.is_empty() || self.is_indirect)
                && self
                    .names
                    .as_ref()
                    .is_none_or(|own| own.iter().any(|name| named.contains(name)))
        };
        points
            .iter()
            .filter(covers)
            .fold(0, |all, point| all | point.reasons)
            & self.reasons
    }
}

/// Reads a `DistributionPointName`: full names, or one that is relative to the CRL's issuer.
fn point_names(explicit: Value, crl_issuer: &Name) -> Result<Vec<GeneralName>> {
    let choice = explicit.inner()?;
    match choice.tag == context(1) {
        true => Ok(vec![GeneralName::Directory(crl_issuer.extended(choice)?)]),
        false => GeneralName::parse_all(choice.expect(context(0))?),
    }
}

/// Reads the optional `ReasonFlags` with this tag number. Without them, every reason is meant.
fn reasons(fields: &mut Fields, number: u8) -> Result<Reasons> {
    Ok(fields
        .optional(primitive(number))?
        .map_or(ALL_REASONS, |flags| {
            // The first byte of a BIT STRING counts its unused bits.
            let byte = |index| flags.body.get(index).copied().unwrap_or(0);
            Reasons::from_be_bytes([byte(1), byte(2)]) & ALL_REASONS
        }))
}
