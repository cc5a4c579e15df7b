//! Films scanned heads with a simulated webcam, so that every frame's true pose is known.
//!
//! It has a lamp, a patterned wall and sensor noise, and no expressions, shadows or motion blur.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::Path;

use earbeam_dsp::Pose;
use glam::{EulerRot, Quat, Vec2, Vec3};

use crate::signal::Random;

/// Frames a second.
pub const FRAME_RATE: usize = 30;
const SIZE: [usize; 2] = [640, 480];
/// Samples along each side of a pixel.
const SUPERSAMPLING: usize = 2;

/// A textured mesh whose origin is between the ears.
pub struct Scan {
    vertices: Vec<Vec3>,
    uv: Vec<Vec2>,
    triangles: Vec<[usize; 3]>,
    texture: Vec<u8>,
    texture_size: Vec2,
}

impl Scan {
    /// One of `EARBEAM_TEST_DATA`'s `faces`.
    pub fn load(name: &str) -> Self {
        let file = File::open(crate::test_data(&format!("faces/{name}.npz"))).unwrap();
        let mut archive = zip::ZipArchive::new(file).unwrap();
        // An array is ten bytes, a line that describes it, and its numbers.
        let mut array = |name: &str| {
            let mut bytes = Vec::new();
            archive.by_name(&format!("{name}.npy")).unwrap().read_to_end(&mut bytes).unwrap();
            let numbers = bytes.split_off(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
            (String::from_utf8_lossy(&bytes[10..]).into_owned(), numbers)
        };
        let floats = |bytes: Vec<u8>| {
            bytes.as_chunks().0.iter().map(|four| f32::from_le_bytes(*four)).collect::<Vec<_>>()
        };
        let corners: Vec<usize> =
            array("faces").1.as_chunks().0.iter().map(|two| u16::from_le_bytes(*two).into()).collect();
        let (description, texture) = array("texture");
        let rows: usize = description.split(['(', ',']).find_map(|word| word.parse().ok()).unwrap();
        Self {
            vertices: floats(array("vertices").1).chunks(3).map(Vec3::from_slice).collect(),
            uv: floats(array("uv").1).chunks(2).map(Vec2::from_slice).collect(),
            triangles: corners.as_chunks().0.to_vec(),
            texture_size: Vec2::new((texture.len() / 3 / rows) as f32, rows as f32),
            texture,
        }
    }

    fn colour(&self, uv: Vec2) -> Vec3 {
        let texel = (uv * self.texture_size).min(self.texture_size - 1.0);
        let first = 3 * (texel.y as usize * self.texture_size.x as usize + texel.x as usize);
        Vec3::from([0, 1, 2].map(|channel| f32::from(self.texture[first + channel])))
    }
}

/// A camera that looks at the centre seat.
#[derive(Clone, Copy, Debug)]
pub struct Webcam {
    /// From the centre seat.
    pub position: Vec3,
    /// From side to side.
    pub fov_degrees: f32,
    /// Scales the picture, and not its noise.
    pub light: f32,
}

impl Default for Webcam {
    /// On top of a screen.
    fn default() -> Self {
        Self { position: Vec3::new(0.62, 0.0, 0.14), fov_degrees: 60.0, light: 1.0 }
    }
}

/// A point of the z-buffer.
#[derive(Clone, Copy)]
struct Sample {
    /// The inverse of its depth.
    nearness: f32,
    colour: Vec3,
}

impl Webcam {
    /// Writes a Y4M video of the heads that `scene` gives for each moment.
    pub fn film<'a>(&self, path: &Path, seconds: f64, scene: impl Fn(f64) -> Vec<(&'a Scan, Pose)>) {
        let mut out = BufWriter::new(File::create(path).unwrap());
        writeln!(out, "YUV4MPEG2 W{} H{} F{FRAME_RATE}:1 Ip A1:1 C420jpeg", SIZE[0], SIZE[1]).unwrap();
        let wall = |sample: usize| {
            let (x, y) =
                ((sample % (SUPERSAMPLING * SIZE[0])) as f32, (sample / (SUPERSAMPLING * SIZE[0])) as f32);
            let stripes = Vec3::new((x / 41.0).sin(), (y / 67.0 + x / 150.0).sin(), (x * y / 9e3).sin());
            Sample { nearness: 0.0, colour: 130.0 + 30.0 * stripes }
        };
        let wall: Vec<Sample> = (0..SUPERSAMPLING * SUPERSAMPLING * SIZE[0] * SIZE[1]).map(wall).collect();
        let mut random = Random(3);
        let grain: Vec<f32> = (0..2 * SIZE[0] * SIZE[1]).map(|_| 3.0 * random.normal() as f32).collect();
        let mut samples = wall.clone();
        for frame in 0..(seconds * FRAME_RATE as f64).round() as usize {
            samples.copy_from_slice(&wall);
            for (scan, pose) in scene(frame as f64 / FRAME_RATE as f64) {
                self.draw(scan, pose, &mut samples);
            }
            out.write_all(b"FRAME\n").unwrap();
            out.write_all(&self.develop(&samples, &grain[random.below(SIZE[0] * SIZE[1])..])).unwrap();
        }
        out.flush().unwrap();
    }

    fn draw(&self, scan: &Scan, pose: Pose, samples: &mut [Sample]) {
        let [yaw, pitch, roll] = [pose.yaw, -pose.pitch, pose.roll].map(f32::to_radians);
        let (turn, place) =
            (Quat::from_euler(EulerRot::ZYX, yaw, pitch, roll), Vec3::new(pose.x, pose.y, pose.z));
        let points: Vec<Vec3> = scan.vertices.iter().map(|&vertex| place + turn * vertex).collect();
        let size = Vec2::from(SIZE.map(|side| (SUPERSAMPLING * side) as f32));
        let focal = size.x / 2.0 / (self.fov_degrees.to_radians() / 2.0).tan();
        let ahead = -self.position.normalize();
        let right = ahead.cross(Vec3::Z).normalize();
        let project = |point: Vec3| {
            let ray = point - self.position;
            let nearness = ray.dot(ahead).recip();
            (size / 2.0 + focal * nearness * Vec2::new(ray.dot(right), ray.dot(ahead.cross(right))), nearness)
        };
        let lamp = Vec3::new(1.0, 0.6, 0.5).normalize();

        for triangle in &scan.triangles {
            let corners = triangle.map(|vertex| points[vertex]);
            let [(a, near_a), (b, near_b), (c, near_c)] = corners.map(project);
            let area = (b - a).perp_dot(c - a);
            let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize_or_zero();
            let lit = 0.55 + 0.45 * normal.dot(lamp).max(0.0);
            let (least, most) = (a.min(b).min(c).max(Vec2::ZERO), a.max(b).max(c).ceil().min(size));
            for row in least.y as usize..most.y as usize {
                for column in least.x as usize..most.x as usize {
                    let at = Vec2::new(column as f32, row as f32) + 0.5;
                    let edges = [(b, c), (c, a), (a, b)];
                    let barycentric =
                        Vec3::from(edges.map(|(from, to)| (from - at).perp_dot(to - at))) / area;
                    let nearness = barycentric.dot(Vec3::new(near_a, near_b, near_c));
                    let sample = &mut samples[row * SUPERSAMPLING * SIZE[0] + column];
                    if barycentric.min_element() >= 0.0 && nearness > sample.nearness {
                        let uv = (0..3).map(|corner| barycentric[corner] * scan.uv[triangle[corner]]).sum();
                        *sample = Sample { nearness, colour: lit * scan.colour(uv) };
                    }
                }
            }
        }
    }

    /// The planes of BT.601's limited range.
    fn develop(&self, samples: &[Sample], grain: &[f32]) -> Vec<u8> {
        let plane = |pitch: usize, zero: f32, weights: Vec3| {
            let (side, columns) = (SUPERSAMPLING * pitch, SIZE[0] / pitch);
            (0..columns * SIZE[1] / pitch).map(move |pixel| {
                let first = side * (pixel / columns * SUPERSAMPLING * SIZE[0] + pixel % columns);
                let rows =
                    (0..side).flat_map(|row| &samples[first + row * SUPERSAMPLING * SIZE[0]..][..side]);
                let colour = rows.map(|sample| sample.colour).sum::<Vec3>() / (side * side) as f32;
                (zero + self.light * weights.dot(colour) + grain[pixel] / pitch as f32).round() as u8
            })
        };
        let luma = plane(1, 16.0, Vec3::new(0.257, 0.504, 0.098));
        let blue = plane(2, 128.0, Vec3::new(-0.148, -0.291, 0.439));
        luma.chain(blue).chain(plane(2, 128.0, Vec3::new(0.439, -0.368, -0.071))).collect()
    }
}
