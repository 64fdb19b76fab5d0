//! Data that a later store publishes. Buffers drain in order, so whoever sees that store sees the
//! data too, and any race is that store's.

use super::accesses::{Access, Accesses, Kind, Written};
use super::decisions::decides;
use super::retries::only_retries;
use super::sides::{Side, precedes};
use super::walk::Position;
use crate::ir::Site;
use crate::races::Check;

/// Whether either cell of the cycle is such data.
pub(super) fn has_payload(check: &Check, all: &Accesses, side: &Side, other: &Side) -> bool {
    let is_data = |side: &Side| side.first.written == Written::Unknown;
    let is_awaited = |test: &Access, flag: &Access| {
        only_retries(check, all, test, &Position::start(test.site), None, flag)
    };
    let stored = flags(check, all, side, other).into_iter().any(|(flag, test)| {
        // A slot is of use only with the index that publishes it.
        let indexes = is_data(side) && side.first.element.is_some() && flag.element.is_none();
        flag.cell != side.second.cell && (indexes || is_awaited(&test, &flag))
    });
    stored
        || flags(check, all, other, side).into_iter().any(|(flag, _)| {
            is_data(other)
                && matches!(flag.written, Written::Constant(1..))
                && flag.element.is_none()
        })
}

/// The stores to another cell that follow `writer`'s, each with a load of that cell which `reader`
/// tests on the way to its own.
fn flags<'a>(
    check: &Check,
    all: &Accesses<'a>,
    writer: &Side,
    reader: &Side,
) -> Vec<(Access<'a>, Access<'a>)> {
    let accesses = |function, kind| {
        let all = check.events(function).filter_map(|site| all.at(site));
        all.filter(move |it| it.kind == kind && it.cell != writer.first.cell)
    };
    let (start, end) = (reader.path_of_first(), reader.path_of_second());
    let is_on_the_way = |site: Site, depth: usize| {
        let path = [&end[..depth], &[site]].concat();
        site < end[depth] && (reader.at.has_wrapped || precedes(&start, &path))
    };
    let mut found = Vec::new();
    let stores = accesses(writer.first.site.function, Kind::Store);
    for flag in stores.filter(|it| it.site > writer.first.site && reader.second.kind == Kind::Load)
    {
        for (depth, site) in end.iter().enumerate() {
            let tests = accesses(site.function, Kind::Load).filter(|test| {
                test.cell == flag.cell
                    && is_on_the_way(test.site, depth)
                    && decides(check, test, &[])
            });
            found.extend(tests.map(|test| (*flag, *test)));
        }
    }
    found
}
