//! Each dialect's addresses, and its axes turned into Earbeam's.

use rosc::{OscMessage, OscType};

use super::arguments::{Parts, Rejection, after_name, all, numbers, one_of, signed, switch};
use super::message::{Content, Dialect, Message, Rotation};
use super::report::{self, Report};
use super::sender::Sender;
use super::{adm, webcam};

/// IEM's plugins are sent the rotation of the scene, which undoes that of the head.
const IEM_ANGLE_SIGNS: [f64; 3] = [-1.0, 1.0, -1.0];
const IEM_QUATERNION_SIGNS: [f64; 4] = [1.0, -1.0, -1.0, -1.0];

pub(super) fn translate(message: &OscMessage, sender: Sender) -> Result<Message, Rejection> {
    let (address, arguments) = (message.addr.as_str(), message.args.as_slice());
    let (dialect, content) = match address {
        "/earbeam/recentre" | "/earbeam/recenter" => (Dialect::Earbeam, recentre(arguments)?),
        webcam::SEAT_POSE => (Dialect::Earbeam, webcam::pose(arguments)?),
        webcam::CAMERA_POSE => (Dialect::Webcam, webcam::pose(arguments)?),
        report::ADDRESS => (Dialect::Webcam, Content::Report(Box::new(Report::read(arguments)?))),
        "/bridge/quat" => {
            let [w, x, y, z] = numbers(arguments)?;
            (Dialect::OpentrackOsc, quaternion([w, z, -x, -y]))
        }
        "/listener/location" => (Dialect::Brt, Content::position(all(after_name(arguments)?)?)),
        "/listener/orientation" => {
            let [yaw, pitch, roll] = numbers(after_name(arguments)?)?.map(f64::to_degrees);
            (Dialect::Brt, angles([-yaw, pitch, roll]))
        }
        "/orientation" => {
            let [yaw, pitch, roll] = numbers(arguments)?;
            (Dialect::Mach1, angles([-yaw, pitch, roll]))
        }
        "/VMC/Ext/Hmd/Pos" | "/VMC/Ext/Hmd/Pos/Local" => (Dialect::Vmc, vmc(arguments)?),
        "/Virtuoso/quat" => (Dialect::Virtuoso, quaternion(numbers(arguments)?)),
        "/head_pose" => {
            let [.., pitch, yaw, roll] = numbers::<7>(arguments)?;
            (Dialect::Nuendo, angles([yaw, -pitch, -roll]))
        }
        _ if let Some(axis) = address.strip_prefix("/RoomEncoder/listener") => {
            (Dialect::Iem, Content::position(one_of(["X", "Y", "Z"], axis, arguments)?))
        }
        _ if let Some(name) = address.strip_prefix("/SceneRotator/") => {
            (Dialect::Iem, scene_rotator(name, arguments)?)
        }
        _ if let Some(path) = address.strip_prefix("/adm/") => {
            (Dialect::Adm, adm::translate(path, arguments)?)
        }
        _ => (Dialect::Sparta, sparta(address.strip_prefix('/').unwrap_or_default(), arguments, sender)?),
    };
    Ok(Message { dialect, content })
}

/// A button sends 1 when it is pressed and 0 when it is let go.
fn recentre(arguments: &[OscType]) -> Result<Content, Rejection> {
    let pressed = arguments.is_empty() || switch(arguments)?;
    Ok(if pressed { Content::Recentre } else { Content::Nothing })
}

fn sparta(name: &str, arguments: &[OscType], sender: Sender) -> Result<Content, Rejection> {
    let (position, rotation) = match name {
        "xyz" => return all(arguments).map(Content::position),
        "quat" | "quaternion" => (None, Rotation::Quaternion(all(arguments)?)),
        "xyzypr" => {
            let [x, y, z, angles @ ..]: Parts<6> = all(arguments)?;
            (Some([x, y, z]), Rotation::Angles(angles))
        }
        "xyzquat" => {
            let [x, y, z, quaternion @ ..]: Parts<7> = all(arguments)?;
            (Some([x, y, z]), Rotation::Quaternion(quaternion))
        }
        _ => (None, named_rotation(name, arguments)?),
    };
    Ok(Content::Pose { position, rotation: Some(sender.head_rotation(rotation)), age_s: None })
}

fn scene_rotator(name: &str, arguments: &[OscType]) -> Result<Content, Rejection> {
    let of_scene = match name {
        "quaternions" => Rotation::Quaternion(all(arguments)?),
        _ => named_rotation(name, arguments)?,
    };
    Ok(Content::rotation(match of_scene {
        Rotation::Angles(parts) => Rotation::Angles(signed(parts, IEM_ANGLE_SIGNS)),
        Rotation::Quaternion(parts) => Rotation::Quaternion(signed(parts, IEM_QUATERNION_SIGNS)),
    }))
}

/// The names that SPARTA and IEM share.
fn named_rotation(name: &str, arguments: &[OscType]) -> Result<Rotation, Rejection> {
    match name {
        "ypr" => all(arguments).map(Rotation::Angles),
        _ if name.starts_with('q') => {
            one_of(["qw", "qx", "qy", "qz"], name, arguments).map(Rotation::Quaternion)
        }
        _ => one_of(["yaw", "pitch", "roll"], name, arguments).map(Rotation::Angles),
    }
}

/// Unity's frame is left-handed, with x right, y up and z forward, and its quaternions end with w.
fn vmc(arguments: &[OscType]) -> Result<Content, Rejection> {
    let [x, y, z, qx, qy, qz, qw] = numbers(after_name(arguments)?)?;
    let rotation = Rotation::Quaternion([qw, -qz, qx, -qy].map(Some));
    Ok(Content::Pose { position: Some([z, -x, y].map(Some)), rotation: Some(rotation), age_s: None })
}

fn angles(degrees: [f64; 3]) -> Content {
    Content::rotation(Rotation::Angles(degrees.map(Some)))
}

fn quaternion(parts: [f64; 4]) -> Content {
    Content::rotation(Rotation::Quaternion(parts.map(Some)))
}
