/// Completes a generated `impl Device`.
#[doc(hidden)]
#[macro_export]
macro_rules! __device_methods {
    (descriptor: $descriptor:path, dialect: $dialect:path, readable: $readable:path,) => {
        const USES: $crate::__private::Uses = $crate::__private::Uses::of($descriptor.registers);

        #[inline]
        fn descriptor(self) -> &'static $crate::map::DeviceDescriptor {
            &$descriptor
        }

        #[inline]
        fn dialect(self) -> &'static $crate::map::Dialect {
            $dialect
        }

        #[inline]
        fn readable(self) -> &'static [$crate::map::Span] {
            $readable
        }
    };
}

/// Gives a device the list of its rows that have an `expect` cell.
#[doc(hidden)]
#[macro_export]
macro_rules! __expected_rows {
    ($($row:ty),* $(,)?) => {
        #[inline]
        fn expected(self, index: usize) -> ::core::option::Option<$crate::__private::Expected> {
            let rows = const { &[$($crate::__private::Expected::of(&<$row as $crate::map::Row>::DESCRIPTOR)),*] };
            *rows.get(index)?
        }
    };
}
