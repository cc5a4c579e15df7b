//! A connection to the desktop's sound server. PipeWire speaks PulseAudio's protocol, so one serves both.

use std::ffi::{CStr, CString};
use std::io::{self, BufReader, Read};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use pulseaudio::protocol::{
    self, AuthParams, AuthReply, ChannelMap, ChannelPosition, Command, CommandReply, Prop, Props,
    ProtocolError, ServerInfo, SetClientNameReply, SinkInfo,
};

/// The name of Earbeam's virtual output.
pub(super) const SINK: &CStr = c"earbeam";
/// A server that takes longer to answer has hung.
const TIMEOUT: Duration = Duration::from_secs(10);
/// PipeWire does not look at the cookie, but wants one of the right length.
const COOKIE_BYTES: usize = 256;

pub(super) struct Server {
    pub socket: BufReader<UnixStream>,
    version: u16,
    /// The number of the last command.
    sequence: u32,
}

fn refusal(cause: ProtocolError) -> String {
    format!("The desktop's sound server refuses Earbeam ({cause}).")
}

impl Server {
    pub(super) fn connect() -> Result<Self, String> {
        let absent =
            "No desktop sound server answers. This needs PipeWire with pipewire-pulse, or PulseAudio.";
        let socket = pulseaudio::socket_path_from_env()
            .and_then(|path| UnixStream::connect(path).ok())
            .ok_or(absent)?;
        socket
            .set_read_timeout(Some(TIMEOUT))
            .and(socket.set_write_timeout(Some(TIMEOUT)))
            .or(Err(absent))?;
        let mut server = Self { socket: BufReader::new(socket), version: protocol::MAX_VERSION, sequence: 0 };
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let cookie = cookie.unwrap_or_else(|| vec![0; COOKIE_BYTES]);
        let greeting =
            AuthParams { version: server.version, supports_shm: false, supports_memfd: false, cookie };
        server.version = server.version.min(server.ask::<AuthReply>(&Command::Auth(greeting))?.version);
        let mut about = Props::new();
        about.set(Prop::ApplicationName, c"Earbeam");
        server.ask::<SetClientNameReply>(&Command::SetClientName(about))?;
        Ok(server)
    }

    fn send(&mut self, command: &Command) -> Result<(), String> {
        self.sequence += 1;
        protocol::write_command_message(self.socket.get_mut(), self.sequence, command, self.version)
            .map_err(refusal)
    }

    pub(super) fn ask<T: CommandReply>(&mut self, command: &Command) -> Result<T, String> {
        self.send(command)?;
        protocol::read_reply_message(&mut self.socket, self.version).map(|(_, reply)| reply).map_err(refusal)
    }

    /// Gives a command whose answer is of no use.
    pub(super) fn tell(&mut self, command: &Command) -> Result<(), String> {
        self.send(command)?;
        let length = protocol::read_descriptor(&mut self.socket).map_err(refusal)?.length;
        match self.read_command(length).map_err(refusal)? {
            Some(Command::Reply) => Ok(()),
            _ => Err("The desktop's sound server refuses Earbeam's virtual output.".into()),
        }
    }

    /// Reads the whole of a message that is not sound, once its descriptor has been read. `None` if it is unknown.
    pub(super) fn read_command(&mut self, length: u32) -> Result<Option<Command>, ProtocolError> {
        let mut message = self.socket.by_ref().take(length.into());
        let command = Command::read_tag_prefixed(&mut message, self.version);
        io::copy(&mut message, &mut io::sink())?;
        Ok(command.ok().map(|(_, command)| command))
    }

    pub(super) fn sinks(&mut self) -> Result<Vec<SinkInfo>, String> {
        self.ask(&Command::GetSinkInfoList)
    }

    pub(super) fn default_sink(&mut self) -> Result<Option<CString>, String> {
        Ok(self.ask::<ServerInfo>(&Command::GetServerInfo)?.default_sink_name)
    }
}

/// So many channels in a WAV's order, each with the name that a module's arguments have for it.
pub(super) fn positions(channels: usize) -> Vec<(ChannelPosition, &'static str)> {
    use ChannelPosition::*;
    let all = [
        (FrontLeft, "front-left"),
        (FrontRight, "front-right"),
        (FrontCenter, "front-center"),
        (Lfe, "lfe"),
        (RearLeft, "rear-left"),
        (RearRight, "rear-right"),
        (SideLeft, "side-left"),
        (SideRight, "side-right"),
    ];
    let is_used = |position: &ChannelPosition| match channels {
        4 => !matches!(position, FrontCenter | Lfe),
        5 => *position != Lfe,
        _ => true,
    };
    all.into_iter().filter(|(position, _)| is_used(position)).take(channels).collect()
}

pub(super) fn channel_map(channels: usize) -> ChannelMap {
    ChannelMap::new(positions(channels).into_iter().map(|(position, _)| position))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn an_answer_is_read_to_its_end_and_an_error_is_a_refusal() {
        const ERROR: u32 = 0;
        const REPLY: u32 = 2;
        let (ours, mut theirs) = UnixStream::pair().unwrap();
        // PulseAudio's framing: a descriptor of five words, then the kind, the sequence number and one more, tagged.
        for kind in [REPLY, ERROR, REPLY] {
            let descriptor = [15, u32::MAX, 0, 0, 0].map(u32::to_be_bytes);
            theirs.write_all(descriptor.as_flattened()).unwrap();
            for number in [kind, 1, 1] {
                theirs.write_all(&[&b"L"[..], &number.to_be_bytes()].concat()).unwrap();
            }
        }
        let mut server = Server { socket: BufReader::new(ours), version: protocol::MAX_VERSION, sequence: 0 };
        let accepted = [(); 3].map(|()| server.tell(&Command::UnloadModule(7)).is_ok());
        assert_eq!(accepted, [true, false, true]);
    }
}
