//! PDFs that pyHanko makes and judges, after changes that a seed chooses.

use super::*;

const SEEDS: usize = 80;

#[test]
#[peers]
fn pyhanko_agrees_on_what_changed_after_signing() {
    let python = package_root().join("target/tools/python/bin/python");
    if !python.exists() {
        test_runner::missing("pyHanko (make peer-tools)");
    }
    let dir = Scratch::new();
    dir.write("cases.py", include_str!("pdf_cases.py"));
    let cases = dir.tool(python, format!("-I cases.py seeded {SEEDS}")).ok();
    let cases = String::from_utf8(cases.stdout).expect("text");
    let mut counts = [0; 4];
    for case in cases.lines() {
        let (file, status) = case.split_once(' ').expect("a file and its status");
        let status = status.parse().expect("a status");
        let report = gostrs(&dir, format!("verify {file} --trust root.cer")).exits(status);
        counts[status as usize] += 1;
        for field in ["sum", "note"] {
            if status == 0 && file.contains(field) {
                assert!(
                    String::from_utf8_lossy(&report.stdout).contains(&format!("\"{field}\"")),
                    "{report}"
                );
            }
        }
    }
    assert_eq!(counts.iter().sum::<usize>(), SEEDS);
    assert!(
        [0, 1, 3].iter().all(|status| counts[*status] >= 4),
        "{counts:?}"
    );
}
