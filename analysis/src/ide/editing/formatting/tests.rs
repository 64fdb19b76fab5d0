use expect_test::expect;
use fastrand::Rng;

use super::format;
use crate::front::orf::syntax::Lexer;
use crate::front::orf::tests::models;
use crate::front::orf::tests::mutation::{cases, mutate};

#[test]
fn the_examples_are_in_the_standard_style() {
    for (path, text) in models() {
        assert_eq!(format(&text).unwrap(), text, "{path}");
    }
}

#[test]
fn spacing() {
    let text = "

shared a [ 2 ]=- 1 ;shared l:L;
// Of L.
object L{op f(x,y){

if!(x)&&-y<-1{return(x,-y);}
else
if x
{ }else{for i in(0)..x- 1{a[i]=l . f ( i ,1);}}



locked{}

}spec{}}exists-a[0]==1;";
    expect![[r#"
        shared a[2] = -1;
        shared l: L;

        // Of L.
        object L {
            op f(x, y) {
                if !(x) && -y < -1 {
                    return (x, -y);
                } else if x {} else {
                    for i in (0)..x - 1 {
                        a[i] = l.f(i, 1);
                    }
                }

                locked {}
            }

            spec {}
        }

        exists -a[0] == 1;
    "#]]
    .assert_eq(&format(text).unwrap());
}

#[test]
fn comments_and_breaks_within_a_statement_stay() {
    let text = "/* Head. */ shared x;   // Trailing.
fn f(/* none */) { // Opens.
/* Before. */ x = x + // Why.
1;
if x {
// Alone.
} // Closes.
else { f(
x,
); /* After. */ }

      // Last.

}
// End.";
    expect![[r#"
        /* Head. */ shared x; // Trailing.

        fn f(/* none */) { // Opens.
            /* Before. */ x = x + // Why.
                1;
            if x {
                // Alone.
            } // Closes.
            else {
                f(
                    x,
                ); /* After. */
            }

            // Last.
        }
        // End.
    "#]]
    .assert_eq(&format(text).unwrap());
}

#[test]
fn line_ends_and_the_byte_order_mark_stay() {
    assert_eq!(
        format("\u{feff}fn f(){\r\nf();}").unwrap(),
        "\u{feff}fn f() {\r\n    f();\r\n}\r\n"
    );
    assert_eq!(format("// a\rshared x;").unwrap(), "// a\rshared x;\r");
    assert_eq!(format(" \n").unwrap(), "");
}

#[test]
fn a_syntax_error_is_refused() {
    assert_eq!(
        format("shared x;\nfn f() { x = ; }").unwrap_err(),
        "line 2, column 14: expected an expression, found `;`"
    );
}

#[test]
fn formatting_keeps_the_tokens_and_is_idempotent() {
    const SPACES: [&str; 8] =
        [" ", "\n", "\n\n\n", "\t", " /* c */ ", " // c\n", "\n// c\n\n", "\n/* c\n d */"];
    let tokens =
        |text: &str| Lexer::new(text).map(|it| it.text.trim_end().to_owned()).collect::<Vec<_>>();
    let (models, mut formatted) = (models(), 0);
    for seed in 0..cases(600) {
        let mut rng = Rng::with_seed(seed);
        let mut text = models[rng.usize(..models.len())].1.clone();
        let starts: Vec<usize> = Lexer::new(&text).map(|token| token.start.into()).collect();
        for start in starts.into_iter().rev() {
            if rng.u8(..6) == 0 {
                text.insert_str(start, SPACES[rng.usize(..SPACES.len())]);
            }
        }
        (0..rng.u8(..3)).for_each(|_| mutate(&mut rng, &mut text));
        let Ok(once) = format(&text) else { continue };
        assert_eq!(tokens(&once), tokens(&text), "seed {seed}");
        assert_eq!(format(&once).as_ref(), Ok(&once), "seed {seed}");
        formatted += 1;
    }
    assert!(formatted > 100);
}
