//! `fix` and `fmt`: what they write, and what they leave alone.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use expect_test::expect;

use crate::sandbox::{RACY, Sandbox};

#[test]
fn fix_says_what_it_did_and_diff_only_prints() {
    let sandbox = Sandbox::new(&[("a.orf", RACY)]);
    expect![[r#"
        --- a.orf
        +++ a.orf
        @@ -3,10 +3,12 @@

         thread left {
             x = 1;
        +    barrier();
             let saw = y;
         }

         thread right {
             y = 1;
        +    barrier();
             let saw = x;
         }
    "#]]
    .assert_eq(&sandbox.orf("fix --diff").exits(1).stdout.replace("\n \n", "\n\n"));
    assert_eq!(sandbox.read("a.orf"), RACY);
    expect![[r#"
        a.orf:6: barrier();
        a.orf:12: barrier();
        Inserted 2 barriers in 1 file.
    "#]]
    .assert_eq(&sandbox.orf("fix").exits(0).stdout);
    sandbox.orf("check").exits(0);
    sandbox.orf("fix").exits(0).says("Nothing to fix.");
    assert_eq!(sandbox.orf("fix --diff").exits(0).stdout, "");
}

#[test]
fn fmt_checks_rewrites_and_leaves_a_broken_file_alone() {
    let untidy = RACY.replace("    ", " ");
    let sandbox = Sandbox::new(&[("a.orf", &untidy), ("b.c", "int   x;")]);
    sandbox.orf("fmt --check").exits(1).says("a.orf Would reformat 1 of 1 file.");
    assert_eq!(sandbox.shell("orf fmt - <a.orf").exits(0).stdout, RACY);
    assert_eq!(sandbox.read("a.orf"), untidy);
    sandbox.write("broken.orf", "thread   t {");
    sandbox.orf("fmt").exits(2).says("broken.orf: left alone");
    assert_eq!([sandbox.read("a.orf"), sandbox.read("broken.orf")], [RACY, "thread   t {"]);
    sandbox.orf("fmt --check a.orf").exits(0);
}

#[test]
fn a_rewrite_keeps_permissions_and_symbolic_links() {
    for command in ["fix", "fmt"] {
        let untidy = RACY.replace("x = 1", "x=1");
        let sandbox = Sandbox::new(&[("real/a.orf", &untidy)]);
        fs::set_permissions(sandbox.path("real/a.orf"), Permissions::from_mode(0o751)).unwrap();
        symlink("real/a.orf", sandbox.path("link.orf")).unwrap();
        sandbox.orf(&format!("{command} link.orf")).exits(0);
        assert!(sandbox.path("link.orf").is_symlink());
        assert_ne!(sandbox.read("real/a.orf"), untidy);
        assert_eq!(
            fs::metadata(sandbox.path("real/a.orf")).unwrap().permissions().mode() & 0o777,
            0o751
        );
    }
}

#[test]
fn a_failed_write_loses_nothing() {
    let long = format!("{RACY}{}", "// padding\n".repeat(500));
    let sandbox = Sandbox::new(&[("a.orf", &long)]);
    sandbox.shell("trap '' XFSZ; ulimit -f 1; orf fix").exits(2).says("a.orf: cannot write it");
    assert_eq!(sandbox.shell("ls -A").stdout, "a.orf\n");
    fs::set_permissions(sandbox.path("a.orf"), Permissions::from_mode(0o444)).unwrap();
    sandbox.orf("fix").exits(2).says("it is read-only");
    assert_eq!(sandbox.read("a.orf"), long);
}
