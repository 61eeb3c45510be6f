import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Words that end the name of a duration or a moment. A name like that must add the unit. */
const timeWords =
  'timeout|delay|duration|interval|period|spacing|deadline|lifetime|age|wait|pause|backoff|time|rtt|rto|at|until|since';
const capitalized = timeWords.replace(/\b\w/g, (letter) => letter.toUpperCase());
const timeName = `/^(${timeWords})$|[a-z](${capitalized})$/`;
const isNumber = (path) => `[${path}.typeAnnotation.type='TSNumberKeyword']`;

/** The style in CONTRIBUTING.md, where a selector can see it. */
const styleRules = [
  { selector: 'PrivateIdentifier', message: 'Write a private member with the `private` keyword.' },
  {
    selector:
      'VariableDeclarator > Identifier.id[name=/^[A-Z][A-Z0-9]*(_[A-Z0-9]+)+$|^[A-Z]{3,}$/]',
    message: 'Write a constant in camelCase.',
  },
  {
    selector: [
      `Identifier[name=${timeName}]${isNumber('typeAnnotation')}`,
      `:matches(TSPropertySignature, PropertyDefinition)[key.name=${timeName}]${isNumber('typeAnnotation')}`,
      `PropertyDefinition[key.name=${timeName}][typeAnnotation=undefined][value.value=type(number)]`,
      `VariableDeclarator[id.name=${timeName}][id.typeAnnotation=undefined][init.value=type(number)]`,
    ].join(', '),
    message:
      'Put the unit of a time in its name (Ns, Us, Ms, Seconds) or type. A place in bytes is an offset.',
  },
];

export default defineConfig(
  globalIgnores(['dist', 'build', 'coverage', 'src/**/generated']),
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', curly: ['error', 'multi-line'] },
  },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts', 'scripts/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      'no-restricted-syntax': ['error', ...styleRules],
      'max-lines': ['error', 400],
    },
  },
);
