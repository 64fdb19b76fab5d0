use orf_analysis::{FunctionRole, MemoryModel};

use super::*;

fn parsed(text: &str) -> Result<Config, ConfigError> {
    parse::parse(Path::new("/project/orf.toml"), text)
}

#[test]
fn reads_every_setting() {
    let config = parsed(
        r#"
        model = "pso"
        strict = true
        hints = true
        confirm-on-save = true
        jobs = 3
        timeout = 1.5
        max-memory = 1_024
        max-buffer = 8
        exclude = ["./vendor", "*_test.c"]
        defines = { N = 0x10, DEBUG = false }
        [functions]
        sync = ["full_fence"]
        operation = ["Queue::push"]
        "#,
    )
    .unwrap();
    let settings = &config.settings;
    assert_eq!(settings.model, MemoryModel::Pso);
    assert!(settings.strict && settings.hints && config.confirm_on_save);
    let timeout = Some(Duration::from_millis(1500));
    let limits = Limits { jobs: Some(3), timeout, max_memory: Some(1024), max_buffer: Some(8) };
    assert_eq!(config.limits, limits);
    assert_eq!((settings.defines["N"], settings.defines["DEBUG"]), (16, 0));
    assert_eq!(settings.functions["full_fence"], FunctionRole::Sync);
    assert_eq!(settings.functions["Queue::push"], FunctionRole::Operation);
    let excluded = |path: &str| config.exclude.matches(Path::new(path), false);
    assert!(excluded("/project/vendor/deep/a.c") && excluded("/project/src/a_test.c"));
    assert!(!excluded("/project/src/vendor/a.c") && !excluded("/elsewhere/a_test.c"));
}

#[test]
fn a_mistake_has_its_place_and_its_cure() {
    for (text, expected) in [
        ("strict = true\rmodle = 1", "2:1: unknown setting `modle`; did you mean `model`?"),
        ("maxMemory = 1", "1:1: unknown setting `maxMemory`; did you mean `max-memory`?"),
        ("model = 'arm'", "1:9: `model` must be \"tso\" or \"pso\""),
        ("jobs = 0", "1:8: `jobs` must be a whole number above 0"),
        ("timeout = nan", "1:11: `timeout` must be a number of seconds above 0"),
        ("exclude = 'a'", "1:11: `exclude` must be a list of strings"),
        ("[defines]\nstrict = true", "2:1: `strict` belongs above the first `[table]` line"),
        ("[functions]\nsyncs = []", "2:1: unknown kind of function `syncs`; did you mean `sync`?"),
        ("[functions]\nread = ['f']\nsync = ['f']", "3:9: `f` is in two lists"),
    ] {
        assert_eq!(parsed(text).unwrap_err().to_string(), format!("/project/orf.toml:{expected}"));
    }
}
