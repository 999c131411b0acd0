# What formula files and models share: formulas, predicates, and the `memory` block.
#
# A formula is a flat run of operands and operators, built by left recursion, which keeps Earley
# parsing linear. `fold` gives it the precedence of src/syntax/precedence.ts once its end is known.

@lexer lexer

formula -> operand                  {% ([operand]) => list(operand) %}
         | lead operand             {% append %}

lead    -> %prefix                  {% ([token]) => list(prefixOperator(token)) %}
         | quantifier               {% ([item]) => list(item) %}
         | lead %prefix             {% ([run, token]) => append([run, prefixOperator(token)]) %}
         | lead quantifier          {% append %}
         | formula %infix           {% ([run, token]) => append([run, infixOperator(token)]) %}

quantifier -> %quantifier names "." {% ([token, names]) => prefixOperator(token, { names: items(names) }) %}
            | %quantifier %name "in" limit ".." limit "."
                {% ([token, name, , low, , high]) => prefixOperator(token, { names: [name], range: build.range(low, high) }) %}
names      -> %name                 {% ([token]) => list(token) %}
            | names "," %name       {% appendLast %}

# Arithmetic without fields, so that the dot after a range ends it.
limit  -> factor                    {% ([operand]) => list(operand) %}
        | "-" factor                {% ([token, operand]) => append([list(prefixOperator(token)), operand]) %}
        | limit %arithmetic factor  {% ([run, token, operand]) => append([append([run, infixOperator(token)]), operand]) %}
factor -> %leaf                     {% build.leaf %}
        | "(" formula ")"           {% ([open, run, close]) => build.bracketed(open, fold(run), close) %}

operand -> %leaf                    {% build.leaf %}
         | "(" formula ")"          {% ([open, run, close]) => build.bracketed(open, fold(run), close) %}
         | operand "'"              {% build.prime %}
         | operand "." key          {% build.field %}
         | operand "[" formula "]"  {% ([base, , run, close]) => build.index(base, fold(run), close) %}
         | %name "(" formulas:? ")" {% ([name, , runs, close]) => build.call(name, items(runs).map(fold), close) %}
         | record                   {% id %}

formulas -> formula                       {% ([run]) => list(run) %}
          | formulas "," formula          {% appendLast %}
record   -> "{" entries:? "}"             {% ([open, entries, close]) => build.record(open, entries, fold, close) %}
entries  -> key ":" formula               {% ([name, , run]) => list([name, run]) %}
          | entries "," key ":" formula   {% ([entries, , name, , run]) => append([entries, [name, run]]) %}
key      -> %word                         {% id %}
          | %quoted                       {% ([token]) => build.unquoted(token) %}

predicate -> "predicate" %name "(" names:? ")" "=" formula ";"
    {% ([span, name, , names, , , run]) => ({ kind: 'predicate', span, name, parameters: items(names), formula: fold(run) }) %}

# A formula as SPIN and NuSMV introduce one.
specification -> "ltl" %word:? "{" formula ";":? "}"     {% ([span, name, , run]) => build.specification(span, name, run) %}
               | %ltlspec ("NAME" %word ":="):? formula {% ([span, named, run]) => build.specification(span, named?.[1], run) %}

memory      -> "memory" "{" memoryLines "}" {% ([span, , lines]) => ({ kind: 'memory', span, lines: items(lines) }) %}
memoryLines -> null                         {% () => undefined %}
             | memoryLines memoryLine       {% append %}
memoryLine  -> key "=" formula ";"          {% ([name, , run]) => ({ kind: 'variable', name, value: fold(run) }) %}
             | key "[" formula "]" "=" formula ";"
                 {% ([name, , index, , , run]) => ({ kind: 'variable', name, index: fold(index), value: fold(run) }) %}
             | %address ":" record ";"      {% ([token, , record]) => ({ kind: 'cell', address: build.leaf([token]), record }) %}
