//! How long sharing takes.

use super::*;

/// Prints the figures of `docs/figures.md`, and asserts nothing about them.
#[test]
#[ignore = "a measurement, which wants an idle machine"]
fn the_relays_delay_and_a_hand_overs_gap_are_measured() {
    let summary = |mut seconds: Vec<f64>| {
        seconds.sort_by(f64::total_cmp);
        let [median, high, most] = [50, 99, 100].map(|rank| 1e3 * seconds[(seconds.len() - 1) * rank / 100]);
        format!("median {median:.2} ms, 99th percentile {high:.2} ms, most {most:.2} ms")
    };
    for guests in [1, 16, MAX_GUESTS] {
        println!("delay to the last of {guests} guests: {}", summary(delays_s(guests)));
    }
    println!("gap in a hand-over: {}", summary((0..40).map(|_| hand_over_gap_s()).collect()));
}

/// From each packet's arrival at the owner's socket until the last guest has it.
fn delays_s(guests: usize) -> Vec<f64> {
    let desk = Desk::new();
    let _owner = desk.open();
    let _others: Vec<_> = (1..guests).map(|_| desk.open()).collect();
    let mut last = Connection::new(desk.idle_guest()).unwrap();
    let mut delay_s = || {
        thread::sleep(Duration::from_millis(4));
        send(desk.port, &osc("/yaw", &[40.0]));
        loop {
            last.wait().unwrap();
            last.exchange().unwrap();
            while let Some(message) = last.take_message().unwrap() {
                if let Message::Packet { arrived, .. } = message {
                    return clock::now() - arrived;
                }
            }
        }
    };
    (0..500).map(|_| delay_s()).collect()
}

/// The longest that either of two guests goes without a pose, of a thousand a second, when their owner closes.
fn hand_over_gap_s() -> f64 {
    let desk = Desk::new();
    let (owner, guests) = (desk.open(), [desk.open(), desk.open()]);
    let (mut latest, mut longest_s) = ([(None, clock::now()); 2], 0.0_f64);
    thread::scope(|scope| {
        scope.spawn(|| drop(owner));
        for degrees in 0..150_u8 {
            send(desk.port, &osc("/yaw", &[degrees.into()]));
            thread::sleep(Duration::from_millis(1));
            for (guest, (yaw, changed)) in guests.iter().zip(&mut latest) {
                longest_s = longest_s.max(clock::now() - *changed);
                if guest.yaw() != *yaw {
                    *yaw = guest.yaw();
                    *changed = clock::now();
                }
            }
        }
    });
    longest_s
}
