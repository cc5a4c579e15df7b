//! Each dialect's addresses, and its axes turned into Earbeam's.

use rosc::{OscMessage, OscType};

use super::osc::{after_name, numbers, switch};
use super::parts::{all, one_of, position, rotation, signed};
use super::{Content, Dialect, Parts, Rotation, Sender, adm, webcam};

/// IEM's plugins are sent the rotation of the scene, which undoes that of the head.
const IEM_ANGLES: [f64; 3] = [-1.0, 1.0, -1.0];
const IEM_QUATERNION: [f64; 4] = [1.0, -1.0, -1.0, -1.0];

/// `None` if the address is not known; no content if it is, but its arguments do not fit.
pub(super) fn translate(message: &OscMessage, sender: Sender) -> Option<(Dialect, Option<Content>)> {
    let (address, arguments) = (message.addr.as_str(), message.args.as_slice());
    Some(match address {
        "/earbeam/recentre" | "/earbeam/recenter" => (Dialect::Earbeam, recentre(arguments)),
        "/bridge/quat" => {
            (Dialect::OpentrackOsc, numbers(arguments).map(|[w, x, y, z]| turned([w, z, -x, -y])))
        }
        "/listener/location" => (Dialect::Brt, after_name(arguments).and_then(numbers).map(moved)),
        "/listener/orientation" => {
            let degrees = after_name(arguments).and_then(numbers).map(|radians| radians.map(f64::to_degrees));
            (Dialect::Brt, degrees.map(|[yaw, pitch, roll]| facing([-yaw, pitch, roll])))
        }
        "/orientation" => {
            (Dialect::Mach1, numbers(arguments).map(|[yaw, pitch, roll]| facing([-yaw, pitch, roll])))
        }
        "/VMC/Ext/Hmd/Pos" | "/VMC/Ext/Hmd/Pos/Local" => (Dialect::Vmc, vmc(arguments)),
        "/Virtuoso/quat" => (Dialect::Virtuoso, numbers(arguments).map(turned)),
        "/head_pose" => (
            Dialect::Nuendo,
            numbers::<7>(arguments).map(|[.., pitch, yaw, roll]| facing([yaw, -pitch, -roll])),
        ),
        _ => {
            let iem = || iem(address, arguments).map(|content| (Dialect::Iem, content));
            let adm = || adm::translate(address, arguments).map(|content| (Dialect::Adm, content));
            let sparta = sparta(address, arguments, sender).map(|content| (Dialect::Sparta, content));
            return sparta.or_else(iem).or_else(adm).or_else(|| webcam::translate(address, arguments));
        }
    })
}

/// A button sends 1 when it is pressed and 0 when it is let go.
fn recentre(arguments: &[OscType]) -> Option<Content> {
    let pressed = arguments.is_empty() || switch(arguments)?;
    Some(if pressed { Content::Recentre } else { Content::Nothing })
}

fn sparta(address: &str, arguments: &[OscType], sender: Sender) -> Option<Option<Content>> {
    let angles = |parts| Rotation::Angles(signed(parts, sender.angle_signs()));
    let quaternion = |parts| Rotation::Quaternion(sender.quaternion(parts));
    Some(match address.strip_prefix('/')? {
        "xyz" => numbers(arguments).map(moved),
        "ypr" => all(arguments).map(angles).map(rotation),
        "quat" | "quaternion" => all(arguments).map(quaternion).map(rotation),
        "xyzypr" => all(arguments).map(|[x, y, z, rest @ ..]: Parts<6>| pose([x, y, z], angles(rest))),
        "xyzquat" => all(arguments).map(|[x, y, z, rest @ ..]: Parts<7>| pose([x, y, z], quaternion(rest))),
        name => return component(name, arguments, angles, quaternion),
    })
}

fn iem(address: &str, arguments: &[OscType]) -> Option<Option<Content>> {
    if let Some(axis) = address.strip_prefix("/RoomEncoder/listener") {
        return Some(one_of(["X", "Y", "Z"], axis, arguments)?.map(position));
    }
    let angles = |parts| Rotation::Angles(signed(parts, IEM_ANGLES));
    let quaternion = |parts| Rotation::Quaternion(signed(parts, IEM_QUATERNION));
    match address.strip_prefix("/SceneRotator/")? {
        "ypr" => Some(all(arguments).map(angles).map(rotation)),
        "quaternions" => Some(all(arguments).map(quaternion).map(rotation)),
        name => component(name, arguments, angles, quaternion),
    }
}

/// Unity's frame is left-handed, with x right, y up and z forward, and its quaternions end with w.
fn vmc(arguments: &[OscType]) -> Option<Content> {
    let [x, y, z, qx, qy, qz, qw] = numbers(after_name(arguments)?)?;
    Some(pose([z, -x, y].map(Some), Rotation::Quaternion([qw, -qz, qx, -qy].map(Some))))
}

/// One angle, or one part of a quaternion.
fn component(
    name: &str,
    arguments: &[OscType],
    angles: impl Fn(Parts<3>) -> Rotation,
    quaternion: impl Fn(Parts<4>) -> Rotation,
) -> Option<Option<Content>> {
    let angle = one_of(["yaw", "pitch", "roll"], name, arguments).map(|parts| parts.map(angles));
    let part = || one_of(["qw", "qx", "qy", "qz"], name, arguments).map(|parts| parts.map(quaternion));
    Some(angle.or_else(part)?.map(rotation))
}

fn pose(position: Parts<3>, rotation: Rotation) -> Content {
    Content::Pose { position: Some(position), rotation: Some(rotation), age_s: None }
}

fn moved(metres: [f64; 3]) -> Content {
    position(metres.map(Some))
}

fn facing(degrees: [f64; 3]) -> Content {
    rotation(Rotation::Angles(degrees.map(Some)))
}

fn turned(quaternion: [f64; 4]) -> Content {
    rotation(Rotation::Quaternion(quaternion.map(Some)))
}
