//! An EtherNet/IP device's refusals.

use core::fmt;

/// The general status whose extended codes are the connection manager's.
const CONNECTION_FAILURE: u8 = 0x01;
const CONNECTION_LOST: u8 = 0x07;

/// A device's refusal of a CIP request.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status {
    general: u8,
    extended: Option<u16>,
}

impl Status {
    pub(crate) const fn new(general: u8, extended: Option<u16>) -> Self {
        Self { general, extended }
    }

    /// The general status code.
    pub const fn general(&self) -> u8 {
        self.general
    }

    /// The first word of the additional status, if the device sent any.
    pub const fn extended(&self) -> Option<u16> {
        self.extended
    }

    /// The general code's name in the CIP standard: `attribute_not_supported`.
    pub const fn name(&self) -> Option<&'static str> {
        general_name(self.general)
    }

    /// Why a connection failed: `ownership_conflict`. Other extended codes are each object's own.
    pub const fn extended_name(&self) -> Option<&'static str> {
        match (self.general, self.extended) {
            (CONNECTION_FAILURE, Some(code)) => connection_failure_name(code),
            _ => None,
        }
    }

    /// Whether the device says that it has no such object or attribute, or does not let one read it.
    pub(crate) const fn rules_out_read(&self) -> bool {
        matches!(self.general, 0x04 | 0x05 | 0x08 | 0x14 | 0x16 | 0x2C)
    }

    pub(crate) const fn is_about_connection(&self) -> bool {
        matches!(self.general, CONNECTION_FAILURE | CONNECTION_LOST)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "status 0x{:02X}", self.general)?;
        fmt_name(self.name(), f)?;
        if let Some(extended) = self.extended {
            write!(f, ", extended 0x{extended:04X}")?;
        }
        fmt_name(self.extended_name(), f)?;
        if let (CONNECTION_FAILURE, Some(0x0118 | 0x0129 | 0x012F)) = (self.general, self.extended)
        {
            f.write_str(
                "; if the device's EDS file names a configuration instance, \
                 give it to `ScanSettings::with_configuration`",
            )?;
        }
        Ok(())
    }
}

impl fmt::Debug for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Status({self})")
    }
}

/// A device's refusal of an EtherNet/IP frame, before CIP saw what was in it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SessionStatus(u32);

impl SessionStatus {
    pub(crate) const fn new(code: u32) -> Self {
        Self(code)
    }

    /// The status in the frame's encapsulation header.
    pub const fn code(&self) -> u32 {
        self.0
    }

    /// The status code's name in the standard: `invalid_session_handle`.
    pub const fn name(&self) -> Option<&'static str> {
        Some(match self.0 {
            0x01 => "invalid_command",
            0x02 => "insufficient_memory",
            0x03 => "incorrect_data",
            0x64 => "invalid_session_handle",
            0x65 => "invalid_length",
            0x69 => "unsupported_protocol_revision",
            0x6A => "service_not_allowed_on_this_port",
            _ => return None,
        })
    }
}

impl fmt::Display for SessionStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "encapsulation status 0x{:02X}", self.0)?;
        fmt_name(self.name(), f)
    }
}

impl fmt::Debug for SessionStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SessionStatus({self})")
    }
}

fn fmt_name(name: Option<&str>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    name.map_or(Ok(()), |name| write!(f, " ({name})"))
}

const fn general_name(code: u8) -> Option<&'static str> {
    Some(match code {
        0x01 => "connection_failure",
        0x02 => "resource_unavailable",
        0x03 => "invalid_parameter_value",
        0x04 => "path_segment_error",
        0x05 => "path_destination_unknown",
        0x06 => "partial_transfer",
        0x07 => "connection_lost",
        0x08 => "service_not_supported",
        0x09 => "invalid_attribute_value",
        0x0A => "attribute_list_error",
        0x0B => "already_in_requested_state",
        0x0C => "object_state_conflict",
        0x0D => "object_already_exists",
        0x0E => "attribute_not_settable",
        0x0F => "privilege_violation",
        0x10 => "device_state_conflict",
        0x11 => "reply_data_too_large",
        0x12 => "fragmentation_of_a_primitive_value",
        0x13 => "not_enough_data",
        0x14 => "attribute_not_supported",
        0x15 => "too_much_data",
        0x16 => "object_does_not_exist",
        0x17 => "fragmentation_not_in_progress",
        0x18 => "no_stored_attribute_data",
        0x19 => "store_operation_failure",
        0x1A => "request_too_large_to_route",
        0x1B => "response_too_large_to_route",
        0x1C => "missing_attribute_list_entry_data",
        0x1D => "invalid_attribute_value_list",
        0x1E => "embedded_service_error",
        0x1F => "vendor_specific_error",
        0x20 => "invalid_parameter",
        0x21 => "already_written_once",
        0x22 => "invalid_reply_received",
        0x23 => "buffer_overflow",
        0x24 => "message_format_error",
        0x25 => "key_failure_in_path",
        0x26 => "path_size_invalid",
        0x27 => "unexpected_attribute_in_list",
        0x28 => "invalid_member_id",
        0x29 => "member_not_settable",
        0x2A => "group_2_only_server_failure",
        0x2B => "unknown_modbus_error",
        0x2C => "attribute_not_gettable",
        _ => return None,
    })
}

const fn connection_failure_name(code: u16) -> Option<&'static str> {
    Some(match code {
        0x0100 => "connection_in_use",
        0x0103 => "transport_and_trigger_not_supported",
        0x0106 => "ownership_conflict",
        0x0107 => "connection_not_found",
        0x0108 => "invalid_network_parameter",
        0x0109 => "invalid_connection_size",
        0x0110 => "target_not_configured",
        0x0111 => "rpi_not_supported",
        0x0112 => "rpi_not_acceptable",
        0x0113 => "out_of_connections",
        0x0114 => "vendor_or_product_code_mismatch",
        0x0115 => "device_type_mismatch",
        0x0116 => "revision_mismatch",
        0x0117 => "invalid_application_path",
        0x0118 => "inconsistent_configuration_path",
        0x0119 => "no_controlling_connection",
        0x011A => "target_object_out_of_connections",
        0x011B => "rpi_below_production_inhibit_time",
        0x011C => "transport_class_not_supported",
        0x011D => "trigger_not_supported",
        0x011E => "direction_not_supported",
        0x011F => "invalid_output_fixed_or_variable",
        0x0120 => "invalid_input_fixed_or_variable",
        0x0121 => "invalid_output_priority",
        0x0122 => "invalid_input_priority",
        0x0123 => "invalid_output_connection_type",
        0x0124 => "invalid_input_connection_type",
        0x0125 => "invalid_redundant_owner",
        0x0126 => "invalid_configuration_size",
        0x0127 => "invalid_output_size",
        0x0128 => "invalid_input_size",
        0x0129 => "invalid_configuration_path",
        0x012A => "invalid_output_path",
        0x012B => "invalid_input_path",
        0x012F => "inconsistent_path_combination",
        0x0130 => "inconsistent_output_format",
        0x0131 => "inconsistent_input_format",
        0x0132 => "null_forward_open_not_supported",
        0x0203 => "connection_timed_out",
        0x0204 => "unconnected_request_timed_out",
        0x0205 => "unconnected_parameter_error",
        0x0206 => "message_too_large_for_unconnected_send",
        0x0207 => "acknowledged_without_reply",
        0x0301 => "no_buffer_memory",
        0x0302 => "no_bandwidth",
        0x0303 => "no_connection_id_filter",
        0x0304 => "scheduled_priority_not_configured",
        0x0311 => "port_not_available",
        0x0312 => "invalid_link_address",
        0x0315 => "invalid_segment_in_connection_path",
        0x0316 => "forward_close_path_mismatch",
        0x0318 => "link_address_to_self",
        0x0319 => "secondary_resources_unavailable",
        0x031C => "miscellaneous",
        0x031D => "redundant_connection_mismatch",
        0x0800 => "network_link_offline",
        0x0810 => "no_target_application_data",
        0x0811 => "no_originator_application_data",
        _ => return None,
    })
}
