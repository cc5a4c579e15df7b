//! One listening socket.

use std::io;
use std::net::{IpAddr, UdpSocket};
use std::time::Duration;

use crate::clock;

/// The longest that a thread takes to notice that it is to close. Waking it would take a packet to the
/// tracker's port, and Earbeam sends none there.
pub(super) const READ_TIMEOUT: Duration = Duration::from_millis(20);

pub(super) struct Socket(UdpSocket);

impl Socket {
    pub(super) fn open(address: IpAddr, port: u16) -> io::Result<Self> {
        let socket = UdpSocket::bind((address, port))?;
        #[cfg(windows)]
        if address.is_ipv4() && addresses_with(port).iter().any(|&other| other != address) {
            return Err(io::ErrorKind::AddrInUse.into());
        }
        socket.set_read_timeout(Some(READ_TIMEOUT))?;
        // The first question makes the kernel start stamping.
        queued_s(&socket);
        Ok(Self(socket))
    }

    /// The next datagram and the time of its arrival, if one comes within [`READ_TIMEOUT`].
    pub(super) fn receive<'buffer>(&self, buffer: &'buffer mut [u8]) -> Option<(&'buffer [u8], f64)> {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        match self.0.recv(buffer) {
            Ok(length) => Some((&buffer[..length], clock::now() - queued_s(&self.0).unwrap_or(0.0))),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => None,
            Err(_) => {
                // A lasting fault must not spin.
                std::thread::sleep(READ_TIMEOUT);
                None
            }
        }
    }
}

/// The IPv4 addresses on which this port is open. Windows lets one program have it on 127.0.0.1 and another on all addresses,
/// and then gives each packet to only one of them.
#[cfg(windows)]
fn addresses_with(port: u16) -> Vec<IpAddr> {
    /// Far more than a computer has open.
    const MOST_SOCKETS: usize = 32_768;
    #[link(name = "iphlpapi")]
    unsafe extern "system" {
        fn GetUdpTable(table: *mut u32, bytes: *mut u32, is_sorted: i32) -> u32;
    }
    // A count, and then an address and a port for each.
    let mut table = vec![0_u32; 1 + 2 * MOST_SOCKETS];
    let mut bytes = size_of_val(table.as_slice()) as u32;
    // SAFETY: the table has that many bytes.
    if unsafe { GetUdpTable(table.as_mut_ptr(), &mut bytes, 0) } != 0 {
        return Vec::new();
    }
    let rows = table[1..].as_chunks().0.iter().take(table[0] as usize);
    let open = rows.filter(|&&[_, its_port]| u16::from_be(its_port as u16) == port);
    open.map(|[address, _]| address.to_ne_bytes().into()).collect()
}

/// How long ago the last datagram reached the kernel. In a busy DAW this thread may wait for milliseconds
/// before it runs, which would pass for jitter of the tracker.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn queued_s(socket: &UdpSocket) -> Option<f64> {
    use std::os::fd::AsRawFd;
    use std::time::SystemTime;

    const SIOCGSTAMP: libc::Ioctl = 0x8906;
    /// The stamp is on the wall clock. A longer wait is taken to mean that the clock was set meanwhile.
    const MAX_QUEUED_S: f64 = 0.5;
    let mut stamp = libc::timeval { tv_sec: 0, tv_usec: 0 };
    // SAFETY: the descriptor is open, and this request writes one `timeval` through its pointer.
    if unsafe { libc::ioctl(socket.as_raw_fd(), SIOCGSTAMP, &raw mut stamp) } != 0 {
        return None;
    }
    let now = SystemTime::UNIX_EPOCH.elapsed().ok()?.as_secs_f64();
    Some(now - stamp.tv_sec as f64 - 1e-6 * stamp.tv_usec as f64)
        .filter(|queued| (0.0..MAX_QUEUED_S).contains(queued))
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
fn queued_s(_: &UdpSocket) -> Option<f64> {
    None
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;

    #[test]
    fn a_port_that_another_program_has_on_all_addresses_is_in_use() {
        let theirs = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).unwrap();
        let port = theirs.local_addr().unwrap().port();
        let refusal = Socket::open(Ipv4Addr::LOCALHOST.into(), port).err().unwrap();
        assert_eq!(refusal.kind(), io::ErrorKind::AddrInUse);
        #[cfg(windows)]
        assert!(addresses_with(port).contains(&Ipv4Addr::UNSPECIFIED.into()));
    }
}
