//! Data association: tells the listener from other people, by where each has been. No face is recognised.
//!
//! Places are rough, and in metres from the camera.

use glam::Vec3;

/// A face's distance is judged by its size, which is less sure than its direction. So it counts for less.
const DEPTH_WEIGHT: f32 = 0.3;
/// Two faces are never this close, so what is nearer is the same face.
const SAME_FACE_M: f32 = 0.12;
/// How fast anybody moves about a desk.
const WALKING_M_S: f32 = 1.0;
/// Somebody who has not been seen for this long, while the listener has, has gone.
const GONE_S: f64 = 3.0;
/// The seat is the listener's mean place over about this long, so walking off hardly moves it.
const SEAT_S: f64 = 20.0;
/// A listener comes back within this of the seat, or of the last place.
const RETURN_M: f32 = 0.4;
/// After a longer gap, the face that is found may be somebody else's.
const LOST_S: f64 = 0.25;
/// A face that has moved this far is no picture on the wall.
const STIRRED_M: f32 = 0.08;
/// A face that is nearer by this factor than one that may be a picture, or somebody at the back of the room, is a
/// rival. So is one in the seat.
const FAR_NEARER: f32 = 1.6;
/// A rival takes over after this long, and so does a stranger in an empty room.
const TAKE_OVER_S: f64 = 2.0;
/// Beyond so many, whoever was seen longest ago is forgotten.
const MOST_OTHERS: usize = 16;
/// What one picture counts for in the seat's mean: never nothing, and no more for following a gap.
const LEAST_WEIGHT_S: f64 = 1e-3;
const MOST_WEIGHT_S: f64 = 0.1;

/// Where somebody was seen, first and last.
#[derive(Clone, Copy, Debug)]
struct Seen {
    first_place: Vec3,
    first_s: f64,
    place: Vec3,
    time_s: f64,
    has_stirred: bool,
}

impl Seen {
    fn new(time_s: f64, place: Vec3) -> Self {
        Self { first_place: place, first_s: time_s, place, time_s, has_stirred: false }
    }

    fn again(self, time_s: f64, place: Vec3) -> Self {
        let has_stirred = self.has_stirred || apart_m(self.first_place, place) > STIRRED_M;
        Self { place, time_s, has_stirred, ..self }
    }

    /// Whether it could have walked there.
    fn reaches(&self, time_s: f64, place: Vec3) -> bool {
        apart_m(self.place, place) < SAME_FACE_M + WALKING_M_S * (time_s - self.time_s) as f32
    }
}

#[derive(Clone, Copy, Debug)]
struct Listener {
    seen: Seen,
    seat: Vec3,
    followed_s: f64,
    /// Whether this face has been in the seat since it was found. Until then it does not move the seat.
    has_sat: bool,
}

#[derive(Clone, Copy, Debug)]
struct Other {
    seen: Seen,
    /// Whether they were in one picture with the listener, and so are surely somebody else.
    was_beside: bool,
}

/// A face that is likelier to be the listener's than the one that is followed.
#[derive(Clone, Copy, Debug)]
struct Rival {
    since_s: f64,
    place: Vec3,
}

#[derive(Debug, Default)]
pub(super) struct Association {
    listener: Option<Listener>,
    others: Vec<Other>,
    rival: Option<Rival>,
}

impl Association {
    pub(super) fn saw_listener(&mut self, time_s: f64, place: Vec3) {
        let first = Listener { seen: Seen::new(time_s, place), seat: place, followed_s: 0.0, has_sat: true };
        let listener = self.listener.get_or_insert(first);
        let passed_s = time_s - listener.seen.time_s;
        listener.has_sat = overlap(place, listener.seat) || (listener.has_sat && passed_s < LOST_S);
        if listener.has_sat {
            let weight_s = passed_s.clamp(LEAST_WEIGHT_S, MOST_WEIGHT_S);
            listener.followed_s = (listener.followed_s + weight_s).min(SEAT_S);
            listener.seat = listener.seat.lerp(place, (weight_s / listener.followed_s) as f32);
        }
        listener.seen = listener.seen.again(time_s, place);
        self.others.retain(|Other { seen, .. }| {
            time_s - seen.time_s < GONE_S && apart_m(seen.place, place) > SAME_FACE_M / 2.0
        });
    }

    /// Whether a face that has been followed from the last picture can still be the listener's.
    pub(super) fn is_listener(&self, time_s: f64, place: Vec3) -> bool {
        self.listener.is_none_or(|listener| listener.seen.reaches(time_s, place))
    }

    /// Takes all the faces of a picture in which the listener has been seen.
    pub(super) fn saw_beside_listener(&mut self, time_s: f64, faces: &[Vec3]) {
        let Some(Listener { seen, seat, .. }) = self.listener else { return };
        let mut rival = None;
        for &face in faces.iter().filter(|&&face| !overlap(face, seen.place)) {
            self.note_other(time_s, face, None).was_beside = true;
            let is_far_nearer = FAR_NEARER * face.length() < seen.place.length();
            let is_likelier = is_far_nearer && (!seen.has_stirred || off_axis(face) < off_axis(seen.place));
            if is_likelier || overlap(face, seat) {
                rival = Some(face);
            }
        }
        let since_s = self.rival.map_or(time_s, |rival| rival.since_s);
        self.rival = rival.map(|place| Rival { since_s, place });
    }

    /// Makes a rival who has stayed the listener, and tells whether there was one.
    pub(super) fn yield_to_rival(&mut self) -> bool {
        let (Some(Listener { seen, .. }), Some(rival)) = (self.listener, self.rival) else {
            return false;
        };
        let has_stayed = seen.time_s - rival.since_s >= TAKE_OVER_S;
        if has_stayed {
            *self = Self { others: vec![Other { seen, was_beside: true }], ..Self::default() };
            self.saw_listener(seen.time_s, rival.place);
        }
        has_stayed
    }

    /// Of the faces in a picture, those that may be the listener's, the likeliest first. Somebody who was seen
    /// beside the listener is not taken for them, except by sitting down in the seat.
    pub(super) fn candidates(&mut self, time_s: f64, faces: &[Vec3]) -> Vec<usize> {
        let mut candidates: Vec<usize> = (0..faces.len()).collect();
        let Some(listener) = self.listener else {
            // At first the listener is whoever is near the camera and in front of it.
            let remoteness = |face: usize| faces[face].length() * (1.0 + off_axis(faces[face]));
            candidates.sort_by(|&one, &other| remoteness(one).total_cmp(&remoteness(other)));
            return candidates;
        };
        candidates.retain(|&index| self.may_be(&listener, time_s, faces[index]));
        candidates
            .sort_by(|&one, &other| listener.apart_m(faces[one]).total_cmp(&listener.apart_m(faces[other])));
        candidates
    }

    fn may_be(&mut self, listener: &Listener, time_s: f64, face: Vec3) -> bool {
        if overlap(face, listener.seat) {
            return true;
        }
        let is_near = face.distance(listener.seat).min(face.distance(listener.seen.place)) < RETURN_M;
        let another = self.others.iter().position(|Other { seen, .. }| {
            apart_m(seen.place, face) < listener.apart_m(face) && seen.reaches(time_s, face)
        });
        if is_near && another.is_none() && listener.seen.reaches(time_s, face) {
            return true;
        }
        let Other { seen, was_beside } = *self.note_other(time_s, face, another);
        !was_beside && time_s - seen.first_s >= TAKE_OVER_S && (is_near || seen.has_stirred)
    }

    /// Notes a face as the one that was last seen in its place. A new one is as well known as the `likeliest`.
    fn note_other(&mut self, time_s: f64, place: Vec3, likeliest: Option<usize>) -> &mut Other {
        let known = self.others.iter().position(|other| overlap(other.seen.place, place));
        let other = match known {
            Some(index) => {
                let other = self.others.remove(index);
                Other { seen: other.seen.again(time_s, place), ..other }
            }
            None => {
                let was_beside = likeliest.is_some_and(|index| self.others[index].was_beside);
                Other { seen: Seen::new(time_s, place), was_beside }
            }
        };
        if self.others.len() == MOST_OTHERS {
            self.others.remove(0);
        }
        self.others.push_mut(other)
    }
}

impl Listener {
    fn apart_m(&self, face: Vec3) -> f32 {
        apart_m(face, self.seen.place).min(apart_m(face, self.seat))
    }
}

fn apart_m(one: Vec3, other: Vec3) -> f32 {
    // Both are put at one depth first, or an error in depth would also move a face sideways.
    let depth_m = one.x.max(other.x);
    let sideways = one * (depth_m / one.x) - other * (depth_m / other.x);
    sideways.with_x(DEPTH_WEIGHT * (one.x - other.x)).length()
}

/// Whether two places are one face, seen by the two models.
fn overlap(one: Vec3, other: Vec3) -> bool {
    apart_m(one, other) < SAME_FACE_M
}

/// Radians from the camera's axis.
fn off_axis(place: Vec3) -> f32 {
    place.angle_between(Vec3::NEG_X)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEAT: Vec3 = Vec3::new(-0.6, 0.0, 0.0);
    const BESIDE: Vec3 = Vec3::new(-0.7, 0.3, 0.05);

    /// A listener who has sat beside somebody for ten seconds.
    fn pair() -> Association {
        let mut association = Association::default();
        for time_s in (0..=100).map(|tenth| f64::from(tenth) / 10.0) {
            association.saw_listener(time_s, SEAT);
            association.saw_beside_listener(time_s, &[SEAT * 1.1, BESIDE]);
        }
        association
    }

    #[test]
    fn at_first_the_listener_is_the_one_in_front_of_the_camera() {
        let behind = Vec3::new(-1.5, 0.0, 0.2);
        assert_eq!(Association::default().candidates(0.0, &[BESIDE, behind, SEAT]), [2, 0, 1]);
    }

    #[test]
    fn while_the_listener_is_away_a_neighbour_is_not_followed_however_long_it_takes() {
        let mut association = pair();
        for tenth in 101..600 {
            let fidget = Vec3::Y * 0.05 * (tenth as f32 / 7.0).sin();
            assert!(association.candidates(f64::from(tenth) / 10.0, &[BESIDE + fidget]).is_empty());
        }
        assert_eq!(association.candidates(60.0, &[BESIDE, SEAT - Vec3::Y * 0.25]), [1]);
    }

    #[test]
    fn whoever_sits_down_in_the_seat_is_the_listener() {
        let mut association = pair();
        let is_followed = |tenth: u8| {
            let place = BESIDE.lerp(SEAT, f32::from(tenth) / 20.0);
            !association.candidates(10.0 + f64::from(tenth) / 10.0, &[place]).is_empty()
        };
        let first = (1..=20).position(is_followed);
        assert!(first.is_some_and(|tenth| tenth > 10), "{first:?}");
    }

    /// When a face alone in the picture is first followed, in seconds after the listener has left.
    fn followed_after_s(mut association: Association, face: impl Fn(f32) -> Option<Vec3>) -> Option<f32> {
        (1..600).map(|tenth| tenth as f32 / 10.0).find(|&after_s| {
            let faces = Vec::from_iter(face(after_s));
            !association.candidates(10.0 + f64::from(after_s), &faces).is_empty()
        })
    }

    #[test]
    fn a_neighbour_who_is_out_of_sight_for_a_while_is_still_the_neighbour() {
        assert_eq!(followed_after_s(pair(), |after_s| (after_s > 20.0).then_some(BESIDE)), None);
    }

    #[test]
    fn in_an_empty_room_somebody_on_the_sofa_is_followed_but_never_a_picture_on_the_wall() {
        let far = Vec3::new(-2.2, -0.4, 0.1);
        assert_eq!(followed_after_s(pair(), |_| Some(far)), None);
        let stirring = |after_s: f32| Some(far + Vec3::Y * 0.1 * after_s.sin());
        assert!(followed_after_s(pair(), stirring).is_some_and(|after_s| after_s < 3.0));
    }

    #[test]
    fn a_listener_who_leaps_aside_as_the_camera_is_knocked_is_found_again() {
        let found = followed_after_s(pair(), |_| Some(SEAT - Vec3::Y * 0.3));
        assert!(found.is_some_and(|after_s| after_s < 3.0), "{found:?}");
    }

    /// Follows one face beside another for three seconds, and tells whether the other is then the listener.
    fn takes_over(mut association: Association, from_s: f64, followed: Vec3, other: Vec3) -> bool {
        (0..30).map(|tenth| from_s + f64::from(tenth) / 10.0).any(|time_s| {
            association.saw_listener(time_s, followed);
            association.saw_beside_listener(time_s, &[followed, other]);
            association.yield_to_rival() && association.candidates(time_s + 0.1, &[followed, other]) == [1]
        })
    }

    #[test]
    fn a_portrait_on_the_wall_gives_way_to_a_listener_but_a_listener_not_to_a_neighbour() {
        assert!(!takes_over(pair(), 10.1, SEAT, BESIDE));
        assert!(takes_over(Association::default(), 0.0, Vec3::new(-1.6, 0.5, 0.3), SEAT));
        assert!(takes_over(Association::default(), 0.0, Vec3::new(-1.6, 0.0, 0.0), BESIDE));
    }

    #[test]
    fn a_stranger_who_has_been_followed_for_long_gives_way_to_whoever_sits_down_in_the_seat() {
        let (mut association, stranger) = (pair(), SEAT - Vec3::Y * 0.3);
        for tenth in 200..1_000 {
            association.saw_listener(f64::from(tenth) / 10.0, stranger);
        }
        assert!(takes_over(association, 100.0, stranger, SEAT));
    }
}
