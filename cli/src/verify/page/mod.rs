//! `--report`: the report as one HTML page, to print or to keep.

mod digests;
mod html;

use super::checked::Checked;
use super::summary::Summary;
use super::text::{self, Detail};
use crate::failure::Result;
use crate::files::{self, Access, Kept, Output, about};
use crate::language::{self, Language, say};
use crate::table::Table;
use gostrs_documents::Verdict;
use jiff::Timestamp;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct PageArgs {
    /// Also write the report there, as an HTML page to print or keep
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

/// The page that is being put together. Without `--report` it does nothing.
pub struct Page {
    output: Option<Output>,
    began: Timestamp,
    sections: String,
    files: BTreeSet<PathBuf>,
}

/// One part of the page, and the files that it is about.
#[derive(Default)]
pub struct Section {
    html: String,
    files: Vec<PathBuf>,
}

impl PageArgs {
    /// Opens the page before any work is done. It may replace nothing that is `read`, lies beside
    /// that or within it, and may not be `other_output`.
    pub fn open<'a>(
        &self,
        read: impl Iterator<Item = &'a PathBuf>,
        other_output: Option<&Path>,
        replace: bool,
    ) -> Result<Page> {
        let open = |name: &PathBuf| -> Result<Output> {
            let read: Vec<_> = read.collect();
            let beside = read.iter().flat_map(|path| {
                files::signatures_beside(path)
                    .into_iter()
                    .chain(files::document_beside(path))
            });
            let kept = Kept::new(read.iter().map(|path| path.to_path_buf()).chain(beside));
            let target = kept.plan(name, replace)?;
            let other = other_output.and_then(|other| kept.check_place(other).ok());
            if target.is_standard_output() || other.is_some() && other == target.file {
                return Err(say!("page-needs-file").into());
            }
            let existing = target.file.as_ref().filter(|path| path.exists());
            if existing.is_some_and(|path| path.ancestors().any(|up| kept.holds(up))) {
                return Err(about(name)(say!("is-an-input")));
            }
            target.open(Access::Usual)
        };
        Ok(Page {
            output: self.report.as_ref().map(open).transpose()?,
            began: Timestamp::now(),
            sections: String::new(),
            files: BTreeSet::new(),
        })
    }

    /// The section for one check. It may be made on any thread.
    pub fn section(&self, checked: &Checked) -> Section {
        if self.report.is_none() {
            return Section::default();
        }
        let table = language::with_chosen(|| text::table(checked, Detail::Full));
        let named = [
            Some(&*checked.file),
            checked.document(),
            checked.signature.as_deref(),
        ];
        // An entry of a zip stands for the zip.
        let on_disk = |path: &Path| Some(path.ancestors().find(|up| up.is_file())?.into());
        let files = named
            .into_iter()
            .flatten()
            .filter(|path| !files::is_standard(path));
        Section {
            html: element("section", checked.report.verdict(), &table),
            files: files.filter_map(on_disk).collect(),
        }
    }
}

fn element(name: &str, verdict: Verdict, table: &Table) -> String {
    format!(
        "<{name} class=\"{verdict:?}\">\n{}</{name}>\n",
        html::table(table)
    )
}

impl Page {
    pub fn add(&mut self, section: Section) {
        self.sections += &section.html;
        self.files.extend(section.files);
    }

    pub fn add_summary(&mut self, summary: &Summary) {
        if self.output.is_some() {
            let table = language::with_chosen(|| summary.table());
            self.sections += &format!("<section>\n{}</section>\n", html::table(&table));
        }
    }

    /// Writes the page, whatever the verdict on the whole is.
    pub fn finish(mut self, verdict: Verdict) -> Result<()> {
        let Some(mut output) = self.output.take() else {
            return Ok(());
        };
        output.write_all(language::with_chosen(|| self.html(verdict)).as_bytes())?;
        output.finish()
    }

    fn html(&self, verdict: Verdict) -> String {
        let mut head = Table::default();
        head.row(say!("page-result"), text::word(verdict));
        let began = Timestamp::from_second(self.began.as_second()).unwrap_or(self.began);
        head.row(say!("page-time"), language::time(began));
        head.row(
            say!("page-program"),
            concat!("gostrs ", env!("CARGO_PKG_VERSION")),
        );
        let mut body = element("header", verdict, &head) + &self.sections;
        if !self.files.is_empty() {
            let mut files = Table::default();
            files.section(say!("page-files"), |table| {
                for path in &self.files {
                    digests::add(table, path, self.began);
                }
            });
            body += &format!("<section>\n{}</section>\n", html::table(&files));
        }
        body += &format!("<footer>{}</footer>", html::text(&say!("page-caution")));
        let tag = match language::current() {
            Language::English => "en",
            Language::Russian => "ru",
        };
        html::page(tag, &say!("page-title"), &body)
    }
}
