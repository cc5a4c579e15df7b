//! Owners and guests that meet parties of the test's own making, on ports that the test has opened.

mod figures;
mod protocol;

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};

use tempfile::TempDir;

use super::announcement::{Announcement, Published};
use super::connection::Connection;
use super::protocol::{MAX_BODY_BYTES, Message, VERSION, handshake};
use super::relay::MAX_GUESTS;
use super::server::MAX_PENDING;
use super::*;
use crate::adjustment::Adjustment;
use crate::calibration::Calibration;
use crate::status::Refusal;
use crate::tests::osc;
use crate::tests::ports::{free_port, send, soon};

/// Long enough for a busy machine.
const READ_TIMEOUT: Duration = Duration::from_secs(20);

/// A user's folder, and a port.
struct Desk {
    folder: TempDir,
    port: u16,
}

/// A process's end of the port.
struct Open(Port);

impl Desk {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), port: free_port() }
    }

    /// One whose port the test holds itself.
    fn taken() -> (Self, UdpSocket) {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        (Self { folder: TempDir::new().unwrap(), port: socket.local_addr().unwrap().port() }, socket)
    }

    fn files(&self) -> AnnouncementFiles {
        AnnouncementFiles::new(self.folder.path(), self.port)
    }

    fn open(&self) -> Open {
        Open(Port::open(Receiver::new(self.port), Arc::default(), self.folder.path()))
    }

    /// Announces a server of the test's own.
    fn announce(&self, version: u32) -> (TcpListener, Announcement, Published) {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let announcement = Announcement { version, ..Announcement::new(server.local_addr().unwrap().port()) };
        let published = self.files().publish(&announcement).unwrap();
        (server, announcement, published)
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(("127.0.0.1", self.files().read().unwrap().server_port)).unwrap();
        stream.set_read_timeout(Some(READ_TIMEOUT)).unwrap();
        stream
    }

    /// A guest that has been answered, and reads no further.
    fn idle_guest(&self) -> TcpStream {
        let (mut stream, announcement) = (self.connect(), self.files().read().unwrap());
        stream.write_all(&handshake(&announcement.guest_password)).unwrap();
        stream.read_exact(&mut handshake(&announcement.owner_password)).unwrap();
        stream.peek(&mut [0]).unwrap();
        stream
    }
}

impl Open {
    fn state(&self) -> State {
        lock(&self.0.receiver).status(0, clock::now()).state
    }

    fn yaw(&self) -> Option<f32> {
        lock(&self.0.receiver).head.forecast().last().map(|pose| pose.yaw.round())
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// All that comes until the other end hangs up.
fn rest_of(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Err(error) = stream.read_to_end(&mut bytes) {
        assert!(!matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut));
    }
    bytes
}

fn framed(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[kind], &(body.len() as u32).to_le_bytes()[..], body].concat()
}

fn rescaling() -> Vec<u8> {
    Message::Adjusted(Adjustment::Calibration(Calibration { scale: 3.0, ..Calibration::default() })).encode()
}

#[test]
fn a_guest_predicts_a_movement_as_its_owner_does_even_if_it_reads_the_packets_late() {
    let desk = Desk::new();
    let (owner, guest) = (desk.open(), desk.open());
    soon(|| lock(&guest.0.receiver).is_guest);
    let held_up = lock(&guest.0.receiver);
    let began = clock::now();
    for _ in 0..30 {
        send(desk.port, &osc("/xyz", &[0.0, 0.3 * (clock::now() - began) as f32, 0.0]));
        thread::sleep(Duration::from_millis(10));
    }
    send(desk.port, &osc("/yaw", &[40.0]));
    drop(held_up);
    soon(|| [&owner, &guest].map(Open::yaw) == [Some(40.0); 2]);

    let ended = lock(&owner.0.receiver).head.forecast().rotation.unwrap().run;
    let [owners, guests] = [&owner, &guest].map(|each| lock(&each.0.receiver).head.forecast());
    assert!((guests.rotation.unwrap().run - ended).abs() < 1e-3);
    let [owners_y, guests_y] = [owners, guests].map(|each| each.position.unwrap().at(ended + 0.05, ended)[1]);
    assert!((owners_y - guests_y).abs() < 1e-3, "{owners_y} and {guests_y}");
}

#[test]
fn a_client_without_the_password_is_told_nothing_and_changes_nothing() {
    let desk = Desk::new();
    let owner = desk.open();
    let announcement = desk.files().read().unwrap();
    for said in [handshake(&"0".repeat(32)), handshake(&announcement.owner_password), Vec::new()] {
        let mut stranger = desk.connect();
        stranger.write_all(&[said, rescaling()].concat()).unwrap();
        assert!(rest_of(stranger).is_empty());
    }
    assert_eq!(lock(&owner.0.receiver).head.calibration(), Calibration::default());
}

#[test]
fn silent_clients_are_told_nothing_and_keep_no_guest_out() {
    let desk = Desk::new();
    let owner = desk.open();
    let silent: Vec<_> = (0..2 * MAX_PENDING).map(|_| desk.connect()).collect();
    let guest = desk.open();
    send(desk.port, &osc("/yaw", &[40.0]));
    soon(|| guest.yaw() == Some(40.0));
    drop((guest, owner));
    assert!(silent.into_iter().all(|client| rest_of(client).is_empty()));
}

#[test]
#[cfg(unix)]
fn only_the_user_can_read_the_announcement_or_hold_its_lock() {
    use std::os::unix::fs::PermissionsExt;

    let desk = Desk::new();
    let _owner = desk.open();
    let files = fs::read_dir(desk.folder.path()).unwrap();
    let modes: Vec<_> =
        files.map(|file| file.unwrap().metadata().unwrap().permissions().mode() & 0o777).collect();
    assert_eq!(modes, [0o600; 2]);
}

#[test]
fn an_owner_without_the_password_steers_nothing() {
    let (desk, _socket) = Desk::taken();
    let (server, announcement, _published) = desk.announce(VERSION);
    let guest = desk.open();
    let (mut impostor, _) = server.accept().unwrap();
    let welcome = Message::Welcome(Box::default()).encode();
    impostor.write_all(&[handshake(&announcement.guest_password), welcome, rescaling()].concat()).unwrap();
    rest_of(impostor);
    soon(|| guest.state() == State::Refused { port: desk.port, cause: Refusal::Silent });
    assert_eq!(lock(&guest.0.receiver).head.calibration(), Calibration::default());
}

#[test]
fn nobody_is_connected_to_or_sent_a_packet_for_an_announcement_that_is_dead_damaged_or_of_another_version() {
    let (desk, other_program) = Desk::taken();
    let (server, _, published) = desk.announce(VERSION + 1);
    let (port, path) = (desk.port, desk.folder.path().join(format!("port-{}.toml", desk.port)));
    assert_eq!(desk.open().state(), State::Refused { port, cause: Refusal::OtherVersion });

    let text = fs::read_to_string(&path).unwrap();
    let text = text.replace(&format!("version = {}", VERSION + 1), &format!("version = {VERSION}"));
    for length in 0..text.trim_end().len() {
        fs::write(&path, &text[..length]).unwrap();
        assert!(desk.files().read().is_none(), "{}", &text[..length]);
    }
    drop(published);
    fs::write(&path, text).unwrap();
    fs::write(path.with_extension("lock"), "").unwrap();
    assert_eq!(desk.open().state(), State::Busy { port });

    server.set_nonblocking(true).unwrap();
    other_program.set_nonblocking(true).unwrap();
    assert!(server.accept().is_err() && other_program.recv(&mut [0; 64]).is_err());
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "needs more than 256 open files")]
fn a_guest_too_many_is_told_so_and_comes_in_when_there_is_room() {
    let desk = Desk::new();
    let _owner = desk.open();
    let mut guests: Vec<_> = (0..MAX_GUESTS).map(|_| desk.idle_guest()).collect();
    let late = desk.open();
    soon(|| late.state() == State::Refused { port: desk.port, cause: Refusal::Full });
    guests.pop();
    send(desk.port, &osc("/yaw", &[40.0]));
    soon(|| late.yaw() == Some(40.0));
}

#[test]
fn a_guest_that_stops_reading_or_says_too_much_holds_up_nobody() {
    let desk = Desk::new();
    let (_owner, guest) = (desk.open(), desk.open());
    let (_stuck, mut talkative) = (desk.idle_guest(), desk.idle_guest());
    talkative.write_all(&framed(1, &vec![0; MAX_BODY_BYTES + 1])[..5]).unwrap();
    rest_of(talkative);
    // 16 MB, which is more than the system keeps for a connection.
    for _ in 0..2_000 {
        send(desk.port, &[0; 8_000]);
        thread::sleep(Duration::from_micros(50));
    }
    soon(|| {
        send(desk.port, &osc("/yaw", &[40.0]));
        guest.yaw() == Some(40.0)
    });
}

#[test]
fn a_connection_that_is_not_read_fails_instead_of_waiting_or_growing() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut connection = Connection::new(TcpStream::connect(server.local_addr().unwrap()).unwrap()).unwrap();
    assert!((0..10_000).any(|_| connection.send(&[0; 10_000]).is_err()));
}

#[test]
fn a_change_that_an_owner_never_confirmed_is_sent_to_the_next() {
    let (desk, _socket) = Desk::taken();
    let (server, announcement, _published) = desk.announce(VERSION);
    let guest = desk.open();
    let scaled = Calibration { scale: 3.0, ..Calibration::default() };
    lock(&guest.0.receiver).adjust(Adjustment::Calibration(scaled), clock::now());
    for _ in 0..2 {
        let (mut owner, _) = server.accept().unwrap();
        owner.set_read_timeout(Some(READ_TIMEOUT)).unwrap();
        let welcome = Message::Welcome(Box::default()).encode();
        owner.write_all(&[handshake(&announcement.owner_password), welcome].concat()).unwrap();
        let expected = [handshake(&announcement.guest_password), rescaling()].concat();
        let mut said = vec![0; expected.len()];
        owner.read_exact(&mut said).unwrap();
        assert_eq!(said, expected);
    }
    assert_eq!(lock(&guest.0.receiver).head.calibration(), scaled);
}
