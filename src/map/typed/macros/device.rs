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
