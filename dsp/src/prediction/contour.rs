//! The outlines of where a square grid of values reaches a level, by marching squares.

use std::collections::BTreeMap;

/// A column and a row, with fractions.
pub type Point = (f32, f32);

/// A grid's point as its column and row. Those beyond the grid are below every level, which closes every outline.
type Node = (isize, isize);

/// Closed outlines, in columns and rows, of the parts of `values` (`side` rows of `side`) that are at least `level`.
pub fn outlines(values: &[f32], side: usize, level: f32) -> Vec<Vec<Point>> {
    let value = |(column, row): Node| {
        let [column, row] =
            [column, row].map(|index| usize::try_from(index).ok().filter(|&index| index < side));
        Some(values[row? * side + column?])
    };
    let is_inside = |node: Node| value(node).is_some_and(|value| value >= level);

    // A crossing is a pair of neighbours: the one inside, then the one outside.
    let mut next = BTreeMap::new();
    for (x, y) in (-1..side as isize).flat_map(|x| (-1..side as isize).map(move |y| (x, y))) {
        let corner = |index: usize| [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)][index % 4];
        for leaving in (0..4).filter(|&at| is_inside(corner(at)) && !is_inside(corner(at + 1))) {
            let back = (leaving + 2..leaving + 4).find(|&at| is_inside(corner(at))).unwrap_or(leaving + 4);
            next.insert((corner(leaving), corner(leaving + 1)), (corner(back), corner(back - 1)));
        }
    }

    let point = |(inside, outside): (Node, Node)| {
        let part = value(inside).zip(value(outside)).map_or(0.0, |(high, low)| (high - level) / (high - low));
        let between = |from: isize, to: isize| from as f32 + part * (to - from) as f32;
        (between(inside.0, outside.0), between(inside.1, outside.1))
    };
    let mut outlines = Vec::new();
    while let Some(mut crossing) = next.keys().next().copied() {
        let mut outline = vec![point(crossing)];
        while let Some(following) = next.remove(&crossing) {
            outline.push(point(following));
            crossing = following;
        }
        outlines.push(outline);
    }
    outlines
}

/// The same as lines, without the parts that only run along the grid's border.
pub fn edges(values: &[f32], side: usize, level: f32) -> Vec<Vec<Point>> {
    let last = (side - 1) as f32;
    let is_on_border =
        |&(column, row): &Point| [column, row].iter().any(|&index| index == 0.0 || index == last);
    let outlines = outlines(values, side, level);
    let parts = outlines
        .iter()
        .flat_map(|outline| outline.chunk_by(|from, to| !(is_on_border(from) && is_on_border(to))));
    parts.filter(|part| part.len() > 1).map(<[Point]>::to_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_has_two_closed_outlines_at_its_radii() {
        let radius = |(x, y): Point| (x - 10.0).hypot(y - 10.0);
        let values: Vec<_> =
            (0..441).map(|at| -(radius(((at % 21) as f32, (at / 21) as f32)) - 6.0).abs()).collect();
        let found = outlines(&values, 21, -2.5);
        assert_eq!(found.len(), 2);
        for (outline, expected) in found.iter().zip([8.5, 3.5]) {
            assert_eq!(outline.first(), outline.last());
            assert!(outline.iter().all(|&point| (radius(point) - expected).abs() < 0.05));
        }
    }
}
