"""Each kind of change that could weaken a test makes scripts/repeated_tests.py run it again."""

import contextlib
import io
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "scripts"))

from repeated_tests import repeated

TREE = {
    "conf/a.cnf": "a = 1",
    "tests/openssl/c/program.c": '#include "check.h"',
    "tests/openssl/c/check.h": "#define CHECK assert",
    "tests/openssl/main.rs": "mod one; mod two; pub mod support;",
    "tests/openssl/support/mod.rs": """
        pub struct Cmd;
        impl Cmd { pub fn ok(self) { assert!(self.code == 0); } pub fn other(self) {} }
        impl Drop for Cmd { fn drop(&mut self) { check(); } }
        pub fn run() -> Cmd { Cmd }
        pub fn compile(name: &str) { cc(format!("tests/openssl/c/{name}.c")); }
    """,
    "tests/openssl/one.rs": """
        use crate::support::*;
        const WORD: &str = "// {";
        pub fn helper() { say(format!("{WORD}")); }
        #[test] fn runs() { run().ok(); }
        #[test] fn helped() { helper(); }
        #[test] fn reads() { include_str!("../../conf/a.cnf"); }
        #[test] fn compiles() { compile("program"); }
        #[test] fn another() { compile("another"); }
    """,
    "tests/openssl/two.rs": "use crate::one::helper; #[test] fn imports() { helper(); }",
}
TESTS = {"one::runs", "one::helped", "one::reads", "one::compiles", "one::another", "two::imports"}


def rerun(before, after, reviewed=()):
    """The tests that must run again once a text is replaced, and the changes that are printed."""
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as notes:
        for name, text in TREE.items():
            for tree, version in [("old", text), ("new", text.replace(before, after))]:
                path = Path(folder, tree, name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(version)
        with contextlib.redirect_stderr(notes):
            same = repeated(Path(folder, "old"), Path(folder, "new"), set(reviewed))
        return TESTS - set(same), notes.getvalue()


class Repeated(unittest.TestCase):
    def test_each_change_reruns_the_tests_that_reach_it(self):
        for before, after, expected in [
            ("#[test]", "/// A comment.\n#[test]\n#[peers]", set()),
            ("pub struct Cmd;", "pub struct Cmd; pub fn added() {}", set()),
            ("run().ok()", "run()", {"one::runs"}),
            ("fn runs", "#[ignore] fn runs", {"one::runs"}),
            ("== 0", "<= 1", {"one::runs"}),
            ("check();", "", {"one::runs"}),
            ("// {", "// }", {"one::helped", "two::imports"}),
            ("a = 1", "a = 2", {"one::reads"}),
            ("CHECK assert", "CHECK", {"one::compiles"}),
            ("mod two;", "", {"two::imports"}),
            ("crate::one::helper", "crate::lax::helper", {"two::imports"}),
            ("const WORD", "fn run() {} const WORD", {"one::runs"}),
        ]:
            with self.subTest(before=before, after=after):
                self.assertEqual(rerun(before, after)[0], expected)

    def test_a_review_covers_one_form_of_one_item(self):
        line = rerun("== 0", "< 1")[1].strip()
        self.assertEqual(rerun("== 0", "< 1", [line]), (set(), ""))
        self.assertEqual(rerun("== 0", "< 2", [line])[0], {"one::runs"})


if __name__ == "__main__":
    unittest.main()
