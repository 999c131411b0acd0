# SMT-LIB's concrete syntax: a script is a row of S-expressions. What they mean is checked in src/sat/smtlib.
@preprocessor esmodule
@{%
import { atom, end, group } from '../tree.js';
import { append, items, list } from '../../../syntax/list.js';
const lexer = { has: () => false };
%}
@lexer lexer

script -> %end                  {% () => [] %}
        | row %end              {% ([row]) => items(row) %}

row -> expression               {% ([first]) => list(first) %}
     | row expression           {% append %}

expression -> %atom             {% id %}
            | "(" ")"           {% ([open, close]) => group(open, [], close) %}
            | "(" row ")"       {% ([open, row, close]) => group(open, items(row), close) %}
