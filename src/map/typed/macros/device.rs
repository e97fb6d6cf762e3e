/// Completes a generated `impl Device`.
#[doc(hidden)]
#[macro_export]
macro_rules! __device_methods {
    (descriptor: $descriptor:path, dialect: $dialect:path, readable: $readable:path,) => {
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
