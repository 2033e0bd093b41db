//! `--add`: which signature gains a signer, and where the result goes.

use crate::failure::Result;
use crate::files::{self, Access, Kept, Lock, Opened, Target, about, is_standard};
use crate::language::say;
use gostrs_documents::{Encoding, Form, Kind, Signer, Warning};
use std::path::{Path, PathBuf};

pub struct Addition {
    signature: PathBuf,
    /// The file that the user has named as the signed one.
    document: Option<PathBuf>,
    target: Target,
    in_place: bool,
}

fn is_signature(path: &Path) -> bool {
    let kind = || Form::of(&mut Opened::new(path).ok()?.input).ok()?.kind();
    path.is_file() && kind() == Some(Kind::Signed)
}

impl Addition {
    /// The signature is the one at `out`, or else the one beside the file, or else the file itself.
    /// It is rewritten in place unless `out` is something else.
    pub fn plan(file: &Path, out: Option<&Path>, replace: bool, kept: &Kept) -> Result<Self> {
        let at_out = out.filter(|out| is_signature(out)).map(Path::to_path_buf);
        let beside = || files::signatures_beside(file).into_iter().next();
        let itself = || (is_standard(file) || is_signature(file)).then(|| file.into());
        let none = || about(file)(say!("nothing-to-add-to"));
        let signature: PathBuf = at_out.or_else(beside).or_else(itself).ok_or_else(none)?;
        let is_the_signature =
            |path: &Path| path == signature || files::is_same_file(path, &signature);
        let out = out.unwrap_or(&signature);
        if files::document_beside(&signature)
            .is_some_and(|document| files::is_same_file(&document, out))
        {
            return Err(about(out)(say!("is-an-input")));
        }
        let target = if is_the_signature(out) {
            kept.plan_rewrite(out)
        } else {
            kept.plan(out, replace)
        }?;
        Ok(Self {
            in_place: is_the_signature(out) && target.file.is_some(),
            target,
            document: (!is_the_signature(file)).then(|| file.into()),
            signature,
        })
    }

    pub fn perform(&self, signer: &Signer, attach: bool, pem: bool) -> Result<Vec<Warning>> {
        let lock = self
            .in_place
            .then(|| Lock::acquire(&self.signature))
            .transpose()
            .map_err(about(&self.signature))?;
        let mut signature = Opened::new(&self.signature)?;
        let mut named = self.document.as_deref().map(Opened::new).transpose()?;
        let mut beside =
            files::document_beside(&self.signature).map(|path| files::open_if_needed(&path));
        let mut addition = gostrs_documents::Addition::new();
        match (&mut named, &mut beside) {
            (Some(document), _) => addition = addition.document(&mut document.input),
            (None, Some(document)) => addition = addition.beside(document),
            (None, None) => {}
        }
        if attach {
            addition = addition.attach();
        }
        if pem {
            addition = addition.encoding(Encoding::Pem);
        }
        if self.in_place {
            addition = addition.replacing_input();
        }
        let mut output = self.target.open(Access::Usual)?;
        let warnings = signer
            .add_to(&mut signature.input, addition, &mut output)
            .map_err(about(&self.signature))?;
        lock.iter()
            .try_for_each(Lock::check_not_replaced)
            .map_err(about(&self.signature))?;
        output.finish().map(|()| warnings)
    }
}
