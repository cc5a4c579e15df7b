//! Follows the listener's face from picture to picture.

use earbeam_dsp::Pose;
use glam::{Vec2, Vec3};

use super::association::Association;
use super::axes::Placement;
use super::crop::Crop;
use super::detector::Detector;
use super::gate::MotionGate;
use super::landmarks::{Landmarker, Landmarks};
use super::lens::Lens;
use super::mesh::{EYE_CORNERS, Mesh};
use super::pnp::fit;
use super::profile::corrected;
use super::search::Search;
use super::sketch::sketch;
use crate::{Frame, Models};

/// While the listener is followed, the picture is searched for other faces this often.
const SURVEY_EVERY_S: f64 = 0.5;
/// After a longer gap between pictures, the face's speed says nothing about where it is.
const LONGEST_GAP_S: f64 = 0.25;
/// Two pictures with one time stamp must not give an infinite speed.
const SHORTEST_GAP_S: f64 = 1e-4;
/// The distance between the pupils is averaged over about this many pictures.
const PUPILS_PICTURES: f32 = 30.0;
/// Pupils are measured only on a face that is turned from the camera by less than this.
const PUPILS_DEGREES: f32 = 30.0;

/// What one picture shows of the listener.
#[derive(Clone, Debug)]
pub struct Sighting {
    /// The point between the ears, from the camera: x is towards the camera, and so negative, y is to the
    /// listener's left and z is up. The angles are zero for a head that is square to the camera's axis.
    pub pose: Pose,
    /// The distance between the pupils at the scale of `pose`, once the listener has faced the camera.
    /// Positions are true when they are multiplied by the true distance over this one.
    pub pupils_m: Option<f32>,
    /// The face's mean level, from 0 to 1.
    pub brightness: f32,
    /// Lines along the face's outline, eyes, nose and mouth, in picture widths from the top left corner.
    pub sketch: Vec<Vec<[f32; 2]>>,
}

/// The face in the last picture.
#[derive(Clone, Copy)]
struct Track {
    time_s: f64,
    crop: Crop,
    /// In pixels a second.
    velocity: Vec2,
}

/// The running mean of the interpupillary distance.
#[derive(Clone, Copy, Default)]
struct Pupils {
    mean_m: f32,
    pictures: f32,
}

/// Finds the listener's face, and follows it from picture to picture.
pub struct FaceFollower {
    detector: Detector,
    landmarker: Landmarker,
    mesh: Mesh,
    fov_degrees: Option<f32>,
    track: Option<Track>,
    search: Search,
    surveyed_s: f64,
    association: Association,
    gate: MotionGate,
    pupils: Option<Pupils>,
}

impl FaceFollower {
    /// A follower for a camera that sees `fov_degrees` from side to side, or else as much as most webcams.
    pub fn new(Models { detector, landmarks, mesh }: Models, fov_degrees: Option<f32>) -> Self {
        Self {
            detector: Detector::new(detector),
            landmarker: Landmarker::new(landmarks),
            mesh,
            fov_degrees,
            track: None,
            search: Search::default(),
            surveyed_s: 0.0,
            association: Association::default(),
            gate: MotionGate::default(),
            pupils: None,
        }
    }

    /// The listener in the next frame, if there is a pose to be trusted.
    pub fn follow(&mut self, frame: &Frame) -> Option<Sighting> {
        let lens = Lens::of(&frame.picture, self.fov_degrees);
        let time_s = frame.time_s;
        let before = self.track.take().filter(|track| time_s - track.time_s < LONGEST_GAP_S);
        let followed = before.and_then(|track| self.look_ahead(frame, &lens, track));
        let before = before.filter(|_| followed.is_some());
        let landmarks = followed.or_else(|| self.look_for_listener(frame, &lens))?;

        // The crop is never smoothed: the model leans towards its middle, so a late crop is a late pose.
        let crop = landmarks.crop();
        let speed = |track: Track| {
            (crop.centre - track.crop.centre) / (time_s - track.time_s).max(SHORTEST_GAP_S) as f32
        };
        let track = Track { time_s, crop, velocity: before.map_or(Vec2::ZERO, speed) };
        self.track = Some(track);
        self.search = Search::around(crop);
        self.association.saw_listener(time_s, lens.place_of(crop));
        let sighting = self.sighting(&lens, &landmarks, track);
        // This comes last, so that nothing of a face that it gives up is kept for the next one.
        if time_s - self.surveyed_s >= SURVEY_EVERY_S {
            self.survey(frame, &lens);
        }
        sighting
    }

    fn sighting(&mut self, lens: &Lens, landmarks: &Landmarks, track: Track) -> Option<Sighting> {
        // What is outside the picture, the model makes up.
        if !self.mesh.rigid.iter().all(|&index| lens.shows(landmarks.points[index])) {
            return None;
        }
        let depth_m = -lens.place_of(track.crop).x;
        let speed_m_s = track.velocity.length() * depth_m / lens.focal_px;
        let fitted = fit(&self.mesh, lens, &landmarks.points, track.crop.across)?;
        let head = corrected(fitted, speed_m_s)?;
        if !self.gate.admits(track.time_s, head) {
            return None;
        }
        self.measure_pupils(lens, landmarks, head);
        Some(Sighting {
            pose: head.into(),
            pupils_m: self.pupils.map(|pupils| pupils.mean_m),
            brightness: landmarks.brightness,
            sketch: sketch(&landmarks.points, lens.size_px.x),
        })
    }

    /// Looks where the face is heading.
    fn look_ahead(&mut self, frame: &Frame, lens: &Lens, track: Track) -> Option<Landmarks> {
        let centre = track.crop.centre + track.velocity * (frame.time_s - track.time_s) as f32;
        let found = self.landmarker.find(&frame.picture, Crop { centre, ..track.crop })?;
        // Somebody who passes in front of the listener must not carry the crop away.
        self.association.is_listener(frame.time_s, lens.place_of(found.crop())).then_some(found)
    }

    fn look_for_listener(&mut self, frame: &Frame, lens: &Lens) -> Option<Landmarks> {
        self.search.regions(lens).into_iter().find_map(|region| {
            let faces = self.detector.find(&frame.picture, region);
            self.look_at_likeliest(frame, lens, &faces)
        })
    }

    fn look_at_likeliest(&mut self, frame: &Frame, lens: &Lens, faces: &[Crop]) -> Option<Landmarks> {
        let places: Vec<_> = faces.iter().map(|&face| lens.place_of(face)).collect();
        let candidates = self.association.candidates(frame.time_s, &places);
        candidates.into_iter().find_map(|face| self.landmarker.find(&frame.picture, faces[face]))
    }

    /// Notes who else is there.
    fn survey(&mut self, frame: &Frame, lens: &Lens) {
        self.surveyed_s = frame.time_s;
        let faces = self.detector.find(&frame.picture, Search::whole(lens));
        let places: Vec<_> = faces.iter().map(|&face| lens.place_of(face)).collect();
        self.association.saw_beside_listener(frame.time_s, &places);
        if self.association.yield_to_rival() {
            self.forget_face();
        }
    }

    fn forget_face(&mut self) {
        self.gate = MotionGate::default();
        self.search = Search::default();
        self.track = None;
        self.pupils = None;
    }

    /// Takes each eye's middle from the picture back to the fitted face.
    fn measure_pupils(&mut self, lens: &Lens, landmarks: &Landmarks, head: Placement) {
        if averted_degrees(head) > PUPILS_DEGREES {
            return;
        }
        let [one, other] = EYE_CORNERS.map(|[outer, inner]| {
            let fitted = head.place(self.mesh.vertices[outer].midpoint(self.mesh.vertices[inner]));
            lens.unproject(landmarks.points[outer].midpoint(landmarks.points[inner]), -fitted.x)
        });
        let Pupils { mean_m, pictures } = self.pupils.get_or_insert_default();
        *pictures = (*pictures + 1.0).min(PUPILS_PICTURES);
        *mean_m += (one.distance(other) - *mean_m) / *pictures;
    }
}

/// The angle between the way that a head faces and the way to the camera.
fn averted_degrees(head: Placement) -> f32 {
    (head.rotation * Vec3::X).angle_between(-head.position).to_degrees()
}
