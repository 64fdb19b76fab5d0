//! Data that a later store publishes. Buffers drain in order, so whoever sees that store sees the
//! data too.

use super::accesses::{Access, Accesses, Kind, Written};
use super::decisions::{decides, only_retries};
use super::sides::{Side, precedes};
use super::walk::Position;
use crate::ir::Site;
use crate::races::Check;

/// Whether `side`'s store is followed by one to a third cell, which `other` tests before it reads
/// the first. Any race is then that cell's.
pub(super) fn is_payload(check: &Check, all: &Accesses, side: &Side, other: &Side) -> bool {
    let is_third = |it: &&Access| it.cell != side.first.cell && it.cell != side.second.cell;
    let accesses =
        |function| check.events(function).filter_map(|site| all.at(site)).filter(is_third);
    let (start, end) = (other.path_of_first(), other.path_of_second());
    let is_on_the_way = &|site: Site, depth: usize| {
        let path = [&end[..depth], &[site]].concat();
        site < end[depth] && (other.at.has_wrapped || precedes(&start, &path))
    };
    let mut tests = (0..end.len()).flat_map(|depth| {
        let loads = accesses(end[depth].function).filter(|it| it.kind == Kind::Load);
        loads.filter(move |load| is_on_the_way(load.site, depth))
    });
    other.second.kind == Kind::Load
        && tests.any(|test| {
            let flags = accesses(side.first.site.function).filter(|it| it.kind == Kind::Store);
            let mut flags = flags.filter(|it| it.cell == test.cell && it.site > side.first.site);
            flags.any(|flag| {
                let is_awaited =
                    || only_retries(check, all, test, &Position::start(test.site), flag);
                // Data in a slot is of use only with the index that publishes it.
                let guards_slot = side.first.element.is_some() && flag.element.is_none();
                decides(check, test, &[])
                    && (guards_slot && side.first.written == Written::Unknown || is_awaited())
            })
        })
}
