/// Completes a generated `impl Record`, from each field's name and its row.
///
/// Users commit generated code. This macro keeps the way in which a block is read out of that code,
/// so that a later release can change it.
#[doc(hidden)]
#[macro_export]
macro_rules! __block_fields {
    ($($field:ident: $row:ty),* $(,)?) => {
        #[inline]
        fn blank() -> Self {
            Self { $($field: <$row as $crate::__private::Source>::blank(),)* }
        }

        #[inline(always)]
        fn visit(&mut self, index: u16, visitor: &mut impl $crate::__private::Visitor) {
            $(<$row as $crate::__private::Source>::visit(index, &mut self.$field, visitor);)*
        }
    };
}
