//! Orders things that depend on each other, without recursion: a chain may be as long as its file.

/// The nodes `0..count`, each after its successors. An edge that would close a cycle is skipped,
/// and `on_cycle` gets the cycle's nodes, from the edge's target to its source.
pub(super) fn postorder<Edges: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> Edges,
    mut on_cycle: impl FnMut(&[usize]),
) -> Vec<usize> {
    #[derive(Clone, Copy)]
    enum State {
        Unseen,
        OnPath(usize),
        Done,
    }
    let mut states = vec![State::Unseen; count];
    let mut order = Vec::with_capacity(count);
    let (mut path, mut edges) = (Vec::new(), Vec::<Edges>::new());
    let mut roots = 0..count;
    loop {
        let next = edges.last_mut().map_or_else(|| roots.next(), Iterator::next);
        match next.map(|node| (node, states[node])) {
            Some((node, State::Unseen)) => {
                states[node] = State::OnPath(path.len());
                path.push(node);
                edges.push(successors(node));
            }
            Some((_, State::OnPath(position))) => on_cycle(&path[position..]),
            Some((_, State::Done)) => {}
            None => {
                let Some(node) = path.pop() else { return order };
                edges.pop();
                states[node] = State::Done;
                order.push(node);
            }
        }
    }
}

/// `` `a` → `b` → `a` ``, with the middle of a long cycle left out.
pub(super) fn describe_cycle<'a>(cycle: &[usize], name: impl Fn(usize) -> &'a str) -> String {
    const SHOWN: usize = 5;
    let quoted = |&node: &usize| format!("`{}`", name(node));
    let (source, others) = cycle.split_last().expect("a cycle has a node");
    let mut steps: Vec<String> =
        std::iter::once(source).chain(others).take(SHOWN).map(quoted).collect();
    if cycle.len() > SHOWN {
        steps.push("…".to_owned());
    }
    steps.push(quoted(source));
    steps.join(" → ")
}
