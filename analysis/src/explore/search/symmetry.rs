//! Puts interchangeable threads in order, so that states which differ only in that are one.

use super::expand::Expander;
use super::reduction::ProcessSet;
use super::tables::Interrupt;
use crate::explore::Twins;

impl Expander<'_, '_, '_> {
    /// Gives the sleep set of the sorted state. The state itself does not depend on `asleep`, so
    /// a path can be retraced without it.
    pub(super) fn sort_twins(&mut self, mut asleep: ProcessSet) -> Result<ProcessSet, Interrupt> {
        for group in 0..self.machine.tables.twins.len() {
            for next in 1..self.machine.tables.twins[group].len() {
                for place in (1..=next).rev() {
                    let members = &self.machine.tables.twins[group];
                    let twins = Twins(members[place - 1], members[place]);
                    if !self.put_in_order(twins, &mut asleep)? {
                        break;
                    }
                }
            }
        }
        Ok(asleep)
    }

    /// True if that took an exchange.
    #[inline]
    fn put_in_order(&mut self, twins: Twins, asleep: &mut ProcessSet) -> Result<bool, Interrupt> {
        let (machine, Twins(left, right)) = (&mut self.machine, twins);
        let (left_id, right_id, monitor) = (machine.id(left), machine.id(right), machine.monitor());
        if left_id < right_id {
            return Ok(false);
        }
        let Some(exchanged) = machine.tables.exchange(monitor, twins)? else { return Ok(false) };
        let is_blind = !machine.tables.status(monitor).tells_threads_apart;
        let bits = |thread: usize| asleep.checked_shr(2 * thread as u32).unwrap_or(0) & 3;
        let (left_bits, right_bits) = (bits(left), bits(right));
        let is_tie = left_id == right_id && exchanged >= monitor;
        if is_tie && !(is_blind && left_bits > right_bits) {
            return Ok(false);
        }
        machine.set_id(left, right_id)?;
        machine.set_id(right, left_id)?;
        machine.set_id(machine.tables.threads(), exchanged)?;
        let differing = left_bits ^ right_bits;
        if differing != 0 {
            *asleep ^= differing << (2 * left) | differing << (2 * right);
        }
        if let Some(trail) = &mut self.trail {
            trail.exchange(left, right);
        }
        Ok(true)
    }
}
