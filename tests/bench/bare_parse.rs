//! Parses `.orf` and Rust files with tree-sitter and does nothing else: the benchmarks' baseline.

use std::error::Error;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let mut parser = tree_sitter::Parser::new();
    let mut nodes = 0;
    for path in env::args().skip(1) {
        let is_model = path.ends_with(".orf");
        let language =
            if is_model { tree_sitter_orf::LANGUAGE } else { tree_sitter_rust::LANGUAGE };
        parser.set_language(&language.into())?;
        let tree = parser.parse(fs::read(path)?, None).ok_or("the parser gave up")?;
        nodes += tree.root_node().descendant_count();
    }
    println!("{nodes} nodes");
    Ok(())
}
