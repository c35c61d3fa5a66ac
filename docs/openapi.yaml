openapi: 3.1.0
info: {title: kmd, version: "1", description: "Exact assignment over HTTP. http.md has the binary layout."}
security: [{}, {bearer: []}]
paths:
  /v1/solve:
    post:
      summary: Solve one problem
      parameters: [$ref: "#/components/parameters/Options"]
      requestBody: {$ref: "#/components/requestBodies/Problem"}
      responses: &answers
        "200": {$ref: "#/components/responses/Result"}
        "422": {$ref: "#/components/responses/Result"}
        default: {$ref: "#/components/responses/Error"}
  /v1/match:
    post:
      summary: Find a maximum matching
      parameters: [$ref: "#/components/parameters/Options"]
      requestBody: {$ref: "#/components/requestBodies/Problem"}
      responses: *answers
  /v1/batch:
    post:
      summary: Solve many small problems
      parameters: [$ref: "#/components/parameters/Options"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              allOf: [$ref: "#/components/schemas/Options"]
              required: [problems]
              properties:
                problems: {type: array, items: {$ref: "#/components/schemas/Problem"}}
          application/octet-stream: {}
      responses:
        "200":
          description: A result or an error for each problem
          content:
            application/json:
              schema:
                type: object
                properties:
                  results:
                    type: array
                    items: {oneOf: [$ref: "#/components/schemas/Result", $ref: "#/components/schemas/Error"]}
            application/octet-stream: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/problems:
    post:
      summary: Solve a problem and keep it live
      parameters: [$ref: "#/components/parameters/Options"]
      requestBody: {$ref: "#/components/requestBodies/Problem"}
      responses: *answers
  /v1/problems/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    patch:
      summary: Apply all the edits, or none
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [edits]
              properties:
                edits: {type: array, items: {$ref: "#/components/schemas/Edit"}}
                changes: {type: boolean, description: Answer with only the pairs that were broken and made.}
          application/octet-stream: {}
      responses:
        "200": {$ref: "#/components/responses/Edited"}
        "422": {$ref: "#/components/responses/Edited"}
        default: {$ref: "#/components/responses/Error"}
    get: {summary: Read the last result, responses: *answers}
    delete:
      summary: Drop the problem
      responses: &plain
        "200": {description: Success}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get: {summary: Health, responses: *plain}
  /metrics:
    get: {summary: Prometheus metrics, responses: *plain}
  /debug/pprof/{profile}:
    parameters: [{name: profile, in: path, required: true, schema: {type: string}}]
    get: {summary: Go's profiles, responses: *plain}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
  parameters:
    Options: {name: options, in: query, style: form, explode: true, schema: {$ref: "#/components/schemas/Options"}}
  requestBodies:
    Problem:
      required: true
      description: JSON, or the bytes of a .npy or .kmx file
      content:
        application/json: {schema: {$ref: "#/components/schemas/Problem"}}
        application/octet-stream: {}
  responses:
    Result:
      description: A result; 422 if it is infeasible
      content:
        application/json: {schema: {$ref: "#/components/schemas/Result"}}
        application/octet-stream: {}
    Edited:
      description: A result, or the changes if they were asked for; 422 if it is infeasible
      content:
        application/json: {schema: {oneOf: [$ref: "#/components/schemas/Result", $ref: "#/components/schemas/Changes"]}}
        application/octet-stream: {}
    Error:
      description: 400, 401, 403, 404, 405, 408, 413, 431, 500, 503 with Retry-After, or 504
      content:
        application/json: {schema: {$ref: "#/components/schemas/Error"}}
  schemas:
    Options:
      type: object
      properties:
        maximize: {type: boolean}
        partial: {type: boolean}
        unmatched_cost: {type: number}
        row_min: &limit {type: [integer, array], minimum: 0, items: {type: integer, minimum: 0}}
        row_max: *limit
        col_min: *limit
        col_max: *limit
        row_mass: &mass {type: [number, array], minimum: 0, items: {type: number, minimum: 0}}
        col_mass: *mass
        moved_mass: {type: number, minimum: 0}
        even: {type: boolean}
        start: {type: array, items: {type: number}}
        threshold: {type: number}
        missing_cost: {type: number}
        pair_count: {type: integer, minimum: 0}
        bottleneck: {type: boolean}
        best: {type: integer, minimum: 0, maximum: 100000}
        seed: {type: integer}
        nan: {enum: [error, forbid]}
        duals: {type: boolean}
        timeout: {type: string, examples: [250ms]}
        kernel: {enum: [auto, avx512, avx2, neon, go]}
        threads: {type: integer, minimum: 0}
        shards: {oneOf: [{type: integer, minimum: 0}, {const: auto}]}
        approximate: {type: boolean}
    Problem:
      allOf: [$ref: "#/components/schemas/Options"]
      oneOf: [required: [costs], required: [rows, cols, edges], required: [row_points, col_points], required: [path]]
      properties:
        costs: {type: array, items: &costs {type: array, items: {type: [number, boolean, "null"]}}}
        rows: &count {type: integer, minimum: 0}
        cols: *count
        edges: {type: array, items: *costs}
        row_points: &points {type: array, items: {type: array, items: {type: number}}}
        col_points: *points
        metric: {enum: [euclidean, sqeuclidean, cityblock, chebyshev, cosine, dot, haversine]}
        path: {type: string, minLength: 1}
        row_names: &texts {type: array, items: {type: string}}
        col_names: *texts
    Edit:
      type: object
      required: [op]
      properties:
        op: {enum: [add_row, add_col, set_row, set_col, remove_row, remove_col, set_cost, set_limits]}
        row: *count
        col: *count
        cost: {type: [number, "null"]}
        costs: *costs
        entries: {type: array, items: *costs}
        min: {type: integer, minimum: 0, description: "For add_row, add_col and set_limits, as is max."}
        max: *count
    Result:
      type: object
      required: [status, total, objective, pairs, unmatched_rows, unmatched_cols, stats]
      properties:
        status: {enum: [optimal, infeasible, approximate]}
        total: {type: [number, "null"]}
        objective: {type: [number, "null"]}
        bound: {type: number}
        id: {type: string}
        pairs: {type: array, items: &numbers {type: array, items: {type: integer}}}
        amounts: {type: array, items: {type: number, exclusiveMinimum: 0}}
        unmatched_rows: *numbers
        unmatched_cols: *numbers
        row_duals: &duals {type: array, items: {type: number}}
        col_duals: *duals
        cover: {type: object, properties: {rows: *numbers, cols: *numbers}}
        conflict: &conflict
          type: object
          properties:
            rows: *numbers
            cols: *numbers
            in_need: {enum: [rows, cols]}
            short_by: *count
            minima: {type: boolean}
            pair_count: {enum: [too many, too few]}
            short_mass: {type: number, exclusiveMinimum: 0}
            moved_mass: {type: boolean}
        worst: {type: number}
        no_better: *conflict
        alternatives:
          type: array
          items: {type: object, properties: {total: {type: number}, objective: {type: number}, pairs: {type: array, items: *numbers}}}
        message: {type: string}
        row_names: *texts
        col_names: *texts
        notes: *texts
        stats: &stats
          type: object
          properties:
            solve_seconds: {type: number}
            serial_share: {type: number, description: The share of solve_seconds that ran on one thread.}
            wait_seconds: {type: number, description: "The time spent waiting for memory, a worker or a CPU."}
    Changes:
      type: object
      required: [status, total, objective, broken, made, costs, stats]
      properties:
        status: {enum: [optimal, infeasible]}
        total: {type: [number, "null"]}
        objective: {type: [number, "null"]}
        id: {type: string}
        broken: {type: array, items: *numbers}
        made: {type: array, items: *numbers}
        costs: {type: array, items: {type: number}, description: The cost of each pair that was made.}
        conflict: *conflict
        message: {type: string}
        notes: *texts
        stats: *stats
    Error:
      type: object
      required: [error]
      properties:
        error: {type: object, properties: {code: {type: string}, message: {type: string}}}
