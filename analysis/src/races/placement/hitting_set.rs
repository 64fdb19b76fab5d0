//! The fewest elements that include one of each set; among those, cheap ones.

use std::collections::BTreeMap;

/// How many sets one solution may look at while it branches, before it settles for the best so far.
const EFFORT: usize = 2_000_000;

type Set = Vec<usize>;

pub(super) struct Cover {
    pub(super) elements: Vec<usize>,
    pub(super) is_smallest: bool,
}

/// No set may be empty. `costs` is indexed by element.
pub(super) fn solve<Cost: Ord>(sets: &[Set], costs: &[Cost]) -> Cover {
    let mut sets = sets.to_vec();
    sets.iter_mut().for_each(|set| {
        set.sort_unstable();
        set.dedup();
    });
    sets.sort_unstable();
    sets.dedup();
    let mut solver = Solver { costs, effort: EFFORT };
    let mut elements = solver.cover(sets.clone());
    cheapen(&mut elements, &sets, costs);
    Cover { elements, is_smallest: solver.effort > 0 }
}

struct Solver<'a, Cost> {
    costs: &'a [Cost],
    effort: usize,
}

impl<Cost: Ord> Solver<'_, Cost> {
    fn cover(&mut self, mut sets: Vec<Set>) -> Vec<usize> {
        let mut chosen = Vec::new();
        while !sets.is_empty() {
            self.drop_dominated(&mut sets);
            let mut forced: Set =
                sets.iter().filter(|set| set.len() == 1).map(|set| set[0]).collect();
            if forced.is_empty() {
                for component in components(sets) {
                    chosen.extend(self.branch(&component));
                }
                break;
            }
            forced.sort_unstable();
            forced.dedup();
            sets.retain(|set| set.iter().all(|element| forced.binary_search(element).is_err()));
            chosen.extend(forced);
        }
        chosen
    }

    /// Tries each element of the smallest set, the most useful first.
    fn branch(&mut self, sets: &[Set]) -> Vec<usize> {
        let holders = holders(sets);
        let mut options = sets.iter().min_by_key(|set| set.len()).cloned().unwrap_or_default();
        options.sort_by_key(|element| {
            (std::cmp::Reverse(holders[element].len()), &self.costs[*element])
        });
        let mut best: Option<Vec<usize>> = None;
        for element in options {
            let rest: Vec<Set> =
                sets.iter().filter(|set| !set.contains(&element)).cloned().collect();
            if let Some(best) = &best {
                if 1 + disjoint_count(&rest) >= best.len() {
                    continue;
                }
                self.effort = self.effort.saturating_sub(100 * sets.len());
                if self.effort == 0 {
                    break;
                }
            }
            let mut found = self.cover(rest);
            found.push(element);
            if best.as_ref().is_none_or(|best| found.len() < best.len()) {
                best = Some(found);
            }
        }
        best.unwrap_or_default()
    }

    /// An element is needless if another one is in every set that it is in.
    fn drop_dominated(&self, sets: &mut [Set]) {
        let holders = holders(sets);
        let rank = |element: usize| {
            (std::cmp::Reverse(holders[&element].len()), &self.costs[element], element)
        };
        let is_dominated = |element: usize| {
            let own = &holders[&element];
            let smallest = own.iter().map(|&set| &sets[set]).min_by_key(|set| set.len());
            smallest.into_iter().flatten().any(|&other| {
                rank(other) < rank(element)
                    && own.iter().all(|&set| sets[set].binary_search(&other).is_ok())
            })
        };
        let dominated: Set =
            holders.keys().copied().filter(|&element| is_dominated(element)).collect();
        for set in sets {
            set.retain(|element| dominated.binary_search(element).is_err());
        }
    }
}

/// The sets that each element is in.
fn holders(sets: &[Set]) -> BTreeMap<usize, Vec<usize>> {
    let mut holders: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, set) in sets.iter().enumerate() {
        set.iter().for_each(|&element| holders.entry(element).or_default().push(index));
    }
    holders
}

/// Groups of sets that share no element with another group.
fn components(mut sets: Vec<Set>) -> Vec<Vec<Set>> {
    let mut holders = holders(&sets);
    let mut components = Vec::new();
    for first in 0..sets.len() {
        let mut component = Vec::new();
        let mut work = vec![first];
        while let Some(index) = work.pop() {
            let set = std::mem::take(&mut sets[index]);
            work.extend(set.iter().filter_map(|element| holders.remove(element)).flatten());
            component.extend(Some(set).filter(|set| !set.is_empty()));
        }
        components.extend(Some(component).filter(|component| !component.is_empty()));
    }
    components
}

/// A lower bound: sets that share nothing need an element each.
fn disjoint_count(sets: &[Set]) -> usize {
    let mut by_size: Vec<&Set> = sets.iter().collect();
    by_size.sort_by_key(|set| set.len());
    let mut used = rustc_hash::FxHashSet::<usize>::default();
    by_size.retain(|set| {
        let is_free = set.iter().all(|element| !used.contains(element));
        used.extend(set.iter().filter(|_| is_free));
        is_free
    });
    by_size.len()
}

/// Trades each element for the cheapest one that is in all the sets that depend on it.
fn cheapen<Cost: Ord>(elements: &mut Vec<usize>, sets: &[Set], costs: &[Cost]) {
    let holders = holders(sets);
    let mut hits = vec![0; sets.len()];
    elements.iter().flat_map(|element| &holders[element]).for_each(|&set| hits[set] += 1);
    elements.retain_mut(|element| {
        holders[element].iter().for_each(|&set| hits[set] -= 1);
        let open: Vec<&Set> =
            holders[element].iter().filter(|&&set| hits[set] == 0).map(|&set| &sets[set]).collect();
        let options = open.first().into_iter().copied().flatten().copied();
        let serving =
            options.filter(|option| open.iter().all(|set| set.binary_search(option).is_ok()));
        let Some(cheapest) = serving.min_by_key(|&option| &costs[option]) else { return false };
        *element = cheapest;
        holders[element].iter().for_each(|&set| hits[set] += 1);
        true
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_subset() {
        const ELEMENTS: usize = 9;
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let set = |_| (0..rng.usize(2..5)).map(|_| rng.usize(..ELEMENTS)).collect();
            let sets: Vec<Set> = (0..12).map(set).collect();
            let hits_all =
                |mask: &u32| sets.iter().all(|set| set.iter().any(|e| mask >> e & 1 == 1));
            let fewest = (0..1 << ELEMENTS).filter(hits_all).map(u32::count_ones).min().unwrap();

            let cover = solve(&sets, &[0; ELEMENTS]);
            assert!(hits_all(&cover.elements.iter().map(|e| 1 << e).sum()), "{sets:?}");
            assert_eq!(
                (cover.elements.len(), cover.is_smallest),
                (fewest as usize, true),
                "{sets:?}"
            );
        }
    }

    #[test]
    fn prefers_the_cheap_element_when_the_count_is_the_same() {
        let sets = [vec![0, 1, 2], vec![1, 3], vec![3]];
        let mut elements = solve(&sets, &[5, 9, 1, 5]).elements;
        elements.sort_unstable();
        assert_eq!(elements, [2, 3]);
    }
}
