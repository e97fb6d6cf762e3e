//! The measured programs. Each is written once, in a macro that makes it blocking or async.

macro_rules! programs {
    ([$($async:tt)*] [$($await:tt)*]) => {
        use regbus::devices::dv51::{self, Direction, DriveStatus, Dv51};
        use regbus::devices::n700::{self, N700, RunCommand};
        use regbus::units::{Hertz, Percent, Second};

        use crate::{Failure, input, output};

        pub type N700Line = Line<{ N700::LONGEST_RTU_FRAME }>;
        pub type Dv51Line = Line<{ Dv51::LONGEST_RTU_FRAME }>;

        /// An N700 controller: two writes of run-time values and one read.
        #[inline(always)]
        pub $($async)* fn controller(line: &mut N700Line) -> Result<u32, Failure> {
            let mut drive = line.device::<N700>(1);
            drive.write(n700::FREQUENCY_COMMAND, Hertz::hundredths(input()))$($await)*?;
            let command = if input() == 0 { RunCommand::Stop } else { RunCommand::Forward };
            drive.write(n700::RUN_COMMAND, command)$($await)*?;
            Ok(drive.read(n700::OUTPUT_FREQUENCY)$($await)*?.scaled().into())
        }

        /// A DV51 pump controller, which makes eight ordinary calls.
        #[inline(always)]
        pub $($async)* fn pump(line: &mut Dv51Line) -> Result<u32, Failure> {
            let mut drive = line.device::<Dv51>(1);
            let ramps = (
                dv51::ACCELERATION_TIME.set(Second::hundredths(input())),
                dv51::DECELERATION_TIME.set(Second::hundredths(input())),
            );
            drive.write_all(ramps)$($await)*?;
            drive.execute(dv51::ENTER)$($await)*?;
            drive.write(dv51::FREQUENCY_COMMAND, Hertz::tenths(input()))$($await)*?;
            drive.write(dv51::DIRECTION_COMMAND, Direction::Forward)$($await)*?;
            drive.write(dv51::RUN_COMMAND, input() != 0)$($await)*?;

            let monitor = drive.read(dv51::MONITOR)$($await)*?;
            output(monitor.output_frequency.scaled());
            output(monitor.output_current.scaled());
            output(monitor.run_time.scaled());
            let last_trip = (dv51::TRIP_COUNT, dv51::TRIP_LOG_CODE.at::<0>());
            let (trips, code) = drive.read(last_trip)$($await)*?;
            output(trips);
            output(code);
            Ok((drive.read(dv51::DRIVE_STATUS)$($await)*? == DriveStatus::Running).into())
        }

        /// A read and a write of each size, so that the shared code is there.
        #[inline(always)]
        pub $($async)* fn few_registers(line: &mut Dv51Line) -> Result<u32, Failure> {
            let mut drive = line.device::<Dv51>(1);
            output(drive.read(dv51::PID_ENABLED)$($await)*?);
            output(drive.read(dv51::OUTPUT_FREQUENCY)$($await)*?.scaled());
            output(drive.read(dv51::ALTERNATIVE_ACCELERATION_TIME)$($await)*?.scaled());
            drive.write(dv51::RUN_COMMAND, input() != 0)$($await)*?;
            drive.write(dv51::FREQUENCY_COMMAND, Hertz::tenths(input()))$($await)*?;
            drive.write(dv51::ALTERNATIVE_DECELERATION_TIME, Second::hundredths(input()))$($await)*?;
            Ok(0)
        }

        /// The same, and the manual's first 50 parameters that are not unsure. By turns, one is read
        /// and its value used, and one is written with a run-time value.
        #[inline(always)]
        pub $($async)* fn many_registers(line: &mut Dv51Line) -> Result<u32, Failure> {
            few_registers(line)$($await)*?;
            let mut drive = line.device::<Dv51>(1);
            output(drive.read(dv51::ACCELERATION_TIME)$($await)*?.scaled());
            drive.write(dv51::DECELERATION_TIME, Second::hundredths(input()))$($await)*?;
            output(drive.read(dv51::KEYPAD_DIRECTION)$($await)*?.code());
            drive.write(dv51::FREQUENCY_SOURCE, dv51::FrequencySource::from_code(input() as u16))$($await)*?;
            output(drive.read(dv51::RUN_SOURCE)$($await)*?.code());
            drive.write(dv51::BASE_FREQUENCY, Hertz::whole(input()))$($await)*?;
            output(drive.read(dv51::MAXIMUM_FREQUENCY)$($await)*?.scaled());
            drive.write(dv51::VOLTAGE_INPUT_START_FREQUENCY, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::VOLTAGE_INPUT_END_FREQUENCY)$($await)*?.scaled());
            drive.write(dv51::VOLTAGE_INPUT_START_POINT, Percent::whole(input()))$($await)*?;
            output(drive.read(dv51::VOLTAGE_INPUT_END_POINT)$($await)*?.scaled());
            drive.write(dv51::VOLTAGE_INPUT_START_MODE, dv51::StartMode::from_code(input() as u16))$($await)*?;
            output(drive.read(dv51::ANALOG_INPUT_FILTER)$($await)*?);
            drive.write(dv51::FREQUENCY_SETTING, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_1)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_2, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_3)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_4, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_5)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_6, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_7)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_8, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_9)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_10, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_11)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_12, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_13)$($await)*?.scaled());
            drive.write(dv51::FIXED_FREQUENCY_14, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FIXED_FREQUENCY_15)$($await)*?.scaled());
            drive.write(dv51::JOG_FREQUENCY, Hertz::hundredths(input()))$($await)*?;
            output(drive.read(dv51::JOG_STOP_MODE)$($await)*?.code());
            drive.write(dv51::BOOST_VOLTAGE, Percent::tenths(input()))$($await)*?;
            output(drive.read(dv51::BOOST_FREQUENCY)$($await)*?.scaled());
            drive.write(dv51::VF_CURVE, dv51::VfCurve::from_code(input() as u16))$($await)*?;
            output(drive.read(dv51::VF_GAIN)$($await)*?.scaled());
            drive.write(dv51::VOLTAGE_COMPENSATION_GAIN, Percent::whole(input()))$($await)*?;
            output(drive.read(dv51::SLIP_COMPENSATION_GAIN)$($await)*?.scaled());
            drive.write(dv51::DC_BRAKING_ENABLED, input() != 0)$($await)*?;
            output(drive.read(dv51::DC_BRAKING_FREQUENCY)$($await)*?.scaled());
            drive.write(dv51::DC_BRAKING_DELAY, Second::tenths(input()))$($await)*?;
            output(drive.read(dv51::DC_BRAKING_TORQUE)$($await)*?.scaled());
            drive.write(dv51::DC_BRAKING_TIME, Second::tenths(input()))$($await)*?;
            output(drive.read(dv51::DC_BRAKING_INPUT_MODE)$($await)*?.code());
            drive.write(dv51::FREQUENCY_UPPER_LIMIT, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::FREQUENCY_LOWER_LIMIT)$($await)*?.scaled());
            drive.write(dv51::SKIP_FREQUENCY_1, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::SKIP_WIDTH_1)$($await)*?.scaled());
            drive.write(dv51::SKIP_FREQUENCY_2, Hertz::tenths(input()))$($await)*?;
            output(drive.read(dv51::SKIP_WIDTH_2)$($await)*?.scaled());
            drive.write(dv51::SKIP_FREQUENCY_3, Hertz::tenths(input()))$($await)*?;
            Ok(0)
        }
    };
}

pub(crate) use programs;
