//! Symbols to bins, value by value.

use crate::array::adaptive::Estimator;
use crate::array::bins::{BinWriter, Route};
use crate::array::block::{BlockModel, Workspace};
use crate::array::shape::Node;
use crate::array::symbol::FIRST_ESCAPE;
use core::hint::select_unpredictable;

/// Writes the bins of the first `count` symbols in `workspace`.
pub fn encode(writer: &mut BinWriter, workspace: &Workspace, count: usize, model: BlockModel<'_>) {
    let mut extras = workspace.converter.extras.iter();
    for (&shape, &symbol) in workspace.shapes[..count].iter().zip(&workspace.symbols) {
        let (nodes, mut node) = (&model.shapes[usize::from(shape)].nodes, 0);
        let mut estimators = model.estimators.get_mut(usize::from(shape));
        let leaf = loop {
            match nodes[node] {
                Node::Leaf(ref leaf) => break leaf,
                Node::Branch { split, route, upper } => {
                    push(
                        writer,
                        route,
                        estimators.as_mut().map(|all| all.of_branch(split)),
                        symbol >= split,
                    );
                    node = select_unpredictable(symbol >= split, upper.into(), node + 1);
                }
            }
        };
        for (plane, &route) in leaf.routes[..leaf.width.into()].iter().enumerate() {
            let estimator = estimators.as_mut().map(|all| all.of_plane(leaf.first, plane));
            push(writer, route, estimator, (symbol - leaf.first) >> plane & 1 == 1);
        }
        if symbol >= FIRST_ESCAPE {
            // If the type does not hold the centre, all values are listed, some without bits.
            let extra =
                extras.find(|extra| extra.width > 0).expect("each escape has its extra bits");
            writer.push(Route::RAW, extra.bits.into(), extra.width);
        }
    }
}

#[inline(always)]
fn push(writer: &mut BinWriter, route: Route, estimator: Option<&mut Estimator>, bin: bool) {
    writer.push(estimator.as_ref().map_or(route, |estimator| estimator.route), bin.into(), 1);
    if let Some(estimator) = estimator {
        estimator.add(bin);
    }
}
