import js from '@eslint/js';

// tsc knows the names that tree-sitter gives a grammar, and reports any other.
export default [js.configs.recommended, { rules: { 'no-undef': 'off' } }];
