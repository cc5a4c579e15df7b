//! Where each source stood, seen from the head.

use std::collections::HashMap;
use std::io;

use earbeam_dsp::Direction;
use glam::{Mat3, Vec3};

use super::container::{Container, Variable};
use super::rows::{MAX_MEASUREMENTS, Shape};
use crate::error::invalid;

/// For files that give a direction with no distance. From here on, distance hardly changes a head's response.
const UNSTATED_DISTANCE_M: f32 = 1.5;
const MAX_VALUES: usize = 3 * MAX_MEASUREMENTS;
/// No head is measured from 45 m away: numbers this large are degrees, whatever the type says.
const LEAST_SURE_DEGREES: f32 = 45.0;
/// Sources whose distances from the origin differ by less than this share lie on a sphere around it.
const SPHERE_TOLERANCE: f32 = 0.01;

/// How a variable's three coordinates are meant.
#[derive(Clone, Copy)]
struct Coordinates {
    spherical: bool,
    degrees_per_unit: f32,
    metres_per_unit: f32,
}

impl Coordinates {
    fn of(variable: &Variable) -> io::Result<Self> {
        let (kind, units) = (variable.attribute("Type"), variable.attribute("Units"));
        if kind.contains("harmonic") {
            return Err(invalid("it holds spherical harmonics; export the head at discrete directions"));
        }
        let smaller = [("cm", 0.01), ("centi", 0.01), ("mm", 0.001), ("milli", 0.001)];
        let metres_per_unit =
            smaller.iter().find(|(unit, _)| units.contains(unit)).map_or(1.0, |unit| unit.1);
        let has_angles = units.contains("deg") || units.contains("rad");
        let looks_like_degrees =
            metres_per_unit == 1.0 && variable.values.iter().any(|value| value.abs() >= LEAST_SURE_DEGREES);
        let spherical = match kind.as_str() {
            "spherical" => true,
            "cartesian" => has_angles && looks_like_degrees,
            _ => has_angles || looks_like_degrees,
        };
        let degrees_per_unit = if units.contains("rad") { 1_f32.to_degrees() } else { 1.0 };
        Ok(Self { spherical, degrees_per_unit, metres_per_unit })
    }

    fn point(self, [first, second, third]: [f32; 3]) -> Vec3 {
        if !self.spherical {
            return Vec3::new(first, second, third) * self.metres_per_unit;
        }
        let direction = Direction::new(first * self.degrees_per_unit, second * self.degrees_per_unit);
        direction.at(third * self.metres_per_unit).into()
    }
}

/// One point for each measurement, or one for all.
struct Points(Vec<Vec3>);

impl Points {
    fn of(variable: &Variable, measurements: usize, point: impl Fn([f32; 3]) -> Vec3) -> io::Result<Self> {
        match variable.shape[..] {
            [3] | [1, 3] | [3, 1] => {}
            [rows, 3] if rows == measurements => {}
            _ => return Err(variable.misshapen(&format!("[{measurements}, 3] or [1, 3]"))),
        }
        Ok(Self(variable.values.as_chunks().0.iter().copied().map(point).collect()))
    }

    fn at(&self, measurement: usize) -> Vec3 {
        self.0[measurement % self.0.len()]
    }
}

/// The source of each measurement and emitter, in that order, in the head's own frame.
pub(super) fn sources(file: &Container, shape: Shape) -> io::Result<Vec<Vec3>> {
    let emitters = emitters(file, shape)?;
    let source = file.required("SourcePosition", MAX_VALUES)?;
    let coordinates = Coordinates::of(&source)?;
    let has_no_distance = coordinates.spherical && emitters.is_none();
    let source = Points::of(&source, shape.measurements, |[first, second, third]| {
        let unstated = UNSTATED_DISTANCE_M / coordinates.metres_per_unit;
        coordinates.point([first, second, if has_no_distance && third <= 0.0 { unstated } else { third }])
    })?;
    let offset = |each: usize, emitter: usize| {
        emitters.as_ref().map_or(Vec3::ZERO, |emitters| emitters[emitter].at(each))
    };
    let mut in_room: Vec<(usize, Vec3)> = Vec::new();
    for each in 0..shape.measurements {
        for emitter in 0..shape.emitters {
            in_room.push((each, source.at(each) + offset(each, emitter)));
        }
    }

    let listener = match file.with_default("ListenerPosition", MAX_VALUES)? {
        Some(variable) => {
            let coordinates = Coordinates::of(&variable)?;
            Points::of(&variable, shape.measurements, |row| coordinates.point(row))?
        }
        None => Points(vec![Vec3::ZERO]),
    };
    // Some files give the listener's place in the room, and yet the sources as seen from the listener.
    let is_on_sphere = |point: Vec3| (point.length() / in_room[0].1.length() - 1.0).abs() < SPHERE_TOLERANCE;
    let source_moves = source.0.iter().any(|&point| point != source.0[0]);
    let is_centred = source_moves && in_room.iter().all(|&(_, point)| is_on_sphere(point));
    let (view, up) = orientation(file, shape.measurements)?;
    let seen = in_room.iter().map(|&(each, point)| {
        let from_head = if is_centred { point } else { point - listener.at(each) };
        axes(view.at(each), up.at(each)).transpose() * from_head
    });
    Ok(seen.collect())
}

/// For each measurement, the first one in which the listener had the same place and view.
pub(super) fn poses(file: &Container, measurements: usize) -> io::Result<Vec<usize>> {
    let place = match file.with_default("ListenerPosition", MAX_VALUES)? {
        Some(variable) => Points::of(&variable, measurements, Vec3::from)?,
        None => Points(vec![Vec3::ZERO]),
    };
    let (view, up) = orientation(file, measurements)?;
    let mut firsts = HashMap::new();
    let first = |each: usize| {
        let pose = [&place, &view, &up].map(|points| points.at(each).to_array().map(f32::to_bits));
        *firsts.entry(pose).or_insert(each)
    };
    Ok((0..measurements).map(first).collect())
}

/// Each emitter's offset from the source, if the emitters are what tells the directions apart.
fn emitters(file: &Container, shape: Shape) -> io::Result<Option<Vec<Points>>> {
    let variable = match file.with_default("EmitterPosition", MAX_VALUES)? {
        Some(variable) => variable,
        None if shape.emitters == 1 => return Ok(None),
        None => file.required("EmitterPosition", MAX_VALUES)?,
    };
    let coordinates = Coordinates::of(&variable)?;
    let times = match variable.shape[..] {
        [e, 3] | [e, 3, 1] if e == shape.emitters && e > 1 => 1,
        [e, 3, m] if e == shape.emitters && m == shape.measurements && m > 1 => m,
        _ if shape.emitters == 1 => return Ok(None),
        _ => return Err(variable.misshapen(&format!("[{}, 3]", shape.emitters))),
    };
    let emitters = variable.values.chunks(3 * times).map(|emitter| {
        Points(
            (0..times)
                .map(|each| coordinates.point([0, 1, 2].map(|axis| emitter[axis * times + each])))
                .collect(),
        )
    });
    let emitters: Vec<Points> = emitters.collect();
    let all_alike = emitters.iter().flat_map(|points| &points.0).all(|&point| point == emitters[0].0[0]);
    Ok((shape.emitters > 1 || !all_alike).then_some(emitters))
}

/// Where the head faces, and where its top points.
fn orientation(file: &Container, measurements: usize) -> io::Result<(Points, Points)> {
    let Some(view) = file.with_default("ListenerView", MAX_VALUES)? else {
        return Ok((Points(vec![Vec3::X]), Points(vec![Vec3::Z])));
    };
    // ListenerUp has no type of its own. Both are often left at their Cartesian defaults under any type.
    let coordinates = Coordinates::of(&view)?;
    let up = match file.with_default("ListenerUp", MAX_VALUES)? {
        Some(up) => Points::of(&up, measurements, |row| {
            if row == [0.0, 0.0, 1.0] { Vec3::Z } else { coordinates.point(row) }
        })?,
        None => Points(vec![Vec3::Z]),
    };
    let is_default = view.values.as_chunks().0.iter().all(|row| *row == [1.0, 0.0, 0.0]);
    let view = Points::of(&view, measurements, |[first, second, third]| {
        let third = if coordinates.spherical { 1.0 } else { third };
        if is_default { Vec3::X } else { coordinates.point([first, second, third]) }
    })?;
    Ok((view, up))
}

/// The head's forward, left and up. A view that makes no frame with its up is taken as unstated.
fn axes(view: Vec3, up: Vec3) -> Mat3 {
    let forward = view.normalize_or_zero();
    match up.try_normalize().unwrap_or(Vec3::Z).cross(forward) {
        left if left.length() > 1e-3 => {
            Mat3::from_cols(forward, left.normalize(), forward.cross(left.normalize()))
        }
        _ => Mat3::IDENTITY,
    }
}
