//! Paths as the reader would write them.

use std::path::{Path, PathBuf};

/// By default, paths are shown in full.
#[derive(Debug, Clone, Default)]
pub(crate) struct Paths {
    base: Option<PathBuf>,
}

impl Paths {
    pub(crate) fn relative_to(folder: &Path) -> Paths {
        Paths { base: Some(folder.to_owned()) }
    }

    pub(crate) fn show(&self, path: &Path) -> String {
        let relative = self.base.as_ref().and_then(|base| {
            base.ancestors().enumerate().find_map(|(levels_up, ancestor)| {
                let rest = path.strip_prefix(ancestor).ok()?;
                Some(std::iter::repeat_n("..", levels_up).collect::<PathBuf>().join(rest))
            })
        });
        match relative {
            Some(relative) if relative.as_os_str().is_empty() => ".".to_owned(),
            Some(relative) => relative.display().to_string(),
            None => path.display().to_string(),
        }
    }
}
