# Generated from yang/ by scripts/build-model.js.
openapi: 3.1.0
info:
  title: twamp-agent
  description: |
    The agent's HTTP interface: RESTCONF (RFC 8040) over the YANG modules ietf-twamp and twamp-agent,
    and the endpoints for Prometheus and for health checks.

    Lists, results and the outer containers have their paths here. Every other node, down to a single
    leaf, is read and edited in the same way at its own path. Every GET has a HEAD, every resource
    answers OPTIONS, and every RESTCONF body may be application/yang-data+xml in place of JSON.
    The datastores of RFC 8527 have the same paths under /restconf/ds/ietf-datastores:running and
    /restconf/ds/ietf-datastores:operational in place of /restconf/data.
  version: 0.1.0
  license: { name: NOASSERTION, identifier: NOASSERTION }
servers: [ { url: /, description: The agent that serves this file. } ]
security: [ {}, { basic: [] }, { bearer: [] }, { certificate: [] } ]
tags:
  - { name: datastore, description: The whole of the configuration and state. }
  - { name: ietf-twamp, description: 'Full TWAMP, as RFC 8913 models it.' }
  - { name: twamp-agent, description: Everything that ietf-twamp does not cover. }
  - { name: operations, description: Actions that change no configuration. }
  - { name: monitoring, description: 'Metrics, health and events.' }
paths:
  /metrics:
    get:
      operationId: getMetrics
      summary: Read the Prometheus metrics
      tags: [ monitoring ]
      responses:
        '200':
          description: The metrics, in the text exposition format.
          content: { text/plain: { schema: { type: string } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /healthz:
    get:
      operationId: getHealth
      summary: Ask whether the packet engine works
      tags: [ monitoring ]
      security: []
      responses:
        '200': { description: It works. }
        '503': { description: It has stalled. }
        4XX: { $ref: '#/components/responses/Refused' }
  /readyz:
    get:
      operationId: getReadiness
      summary: Ask whether the agent is ready
      tags: [ monitoring ]
      security: []
      responses:
        '200': { description: It is ready. }
        '503': { description: It is not. }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/streams/NETCONF/json:
    get:
      operationId: streamEvents
      summary: Follow the notifications
      tags: [ monitoring ]
      responses:
        '200':
          description: Server-sent events. The schema is that of each event's data.
          content:
            text/event-stream:
              schema:
                type: object
                properties: { ietf-restconf:notification: { $ref: '#/components/schemas/Notification' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/yang/{file}:
    get:
      operationId: getModule
      summary: Download one of the agent's own YANG modules
      tags: [ datastore ]
      parameters:
        - name: file
          in: path
          required: true
          description: NAME@REVISION.yang, as the YANG library lists it.
          schema: { type: string }
      responses:
        '200': { description: The module., content: { application/yang: { schema: { type: string } } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data:
    get:
      operationId: getDatastore
      summary: Read everything
      tags: [ datastore ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The datastore, which also holds the YANG library and RESTCONF's own state.
          content:
            application/yang-data+json:
              schema:
                type: object
                required: [ ietf-restconf:data ]
                properties: { ietf-restconf:data: { $ref: '#/components/schemas/Datastore' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putDatastore
      summary: Replace the whole configuration
      tags: [ datastore ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ ietf-restconf:data ]
              properties: { ietf-restconf:data: { $ref: '#/components/schemas/Datastore' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    patch:
      operationId: patchDatastore
      summary: Merge into the configuration, or make several edits as one
      tags: [ datastore ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ ietf-restconf:data ]
              properties: { ietf-restconf:data: { $ref: '#/components/schemas/Datastore' } }
          application/yang-patch+json:
            schema:
              type: object
              required: [ ietf-yang-patch:yang-patch ]
              properties: { ietf-yang-patch:yang-patch: { $ref: '#/components/schemas/YangPatch' } }
      responses:
        '200':
          description: The YANG Patch was applied; the body is its yang-patch-status.
          content: { application/yang-data+json: { schema: { type: object } } }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/ietf-twamp:twamp:
    description: Full TWAMP (RFC 5357), one container for each role.
    get:
      operationId: getTwamp
      summary: Read twamp
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwamp
      summary: Create or replace twamp
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwamp
      summary: Merge into twamp
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwamp
      summary: Delete twamp
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/client:
    description: The Control-Client, which asks servers for test sessions.
    get:
      operationId: getTwampClient
      summary: Read twamp/client
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampClient
      summary: Create or replace twamp/client
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampClient
      summary: Merge into twamp/client
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampClient
      summary: Delete twamp/client
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInTwampClient
      summary: Create an entry in twamp/client
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              oneOf:
                - type: object
                  required: [ ietf-twamp:mode-preference-chain ]
                  properties:
                    ietf-twamp:mode-preference-chain:
                      type: array
                      items: { $ref: '#/components/schemas/ClientModePreferenceChain' }
                      minItems: 1
                      maxItems: 1
                - type: object
                  required: [ ietf-twamp:key-chain ]
                  properties:
                    ietf-twamp:key-chain: { type: array, items: { $ref: '#/components/schemas/KeyChain' }, minItems: 1, maxItems: 1 }
                - type: object
                  required: [ ietf-twamp:ctrl-connection ]
                  properties:
                    ietf-twamp:ctrl-connection:
                      type: array
                      items: { $ref: '#/components/schemas/ClientCtrlConnection' }
                      minItems: 1
                      maxItems: 1
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/client/mode-preference-chain={priority}:
    description: The modes to choose from a server's offer, best first.
    parameters:
      - name: priority
        in: path
        required: true
        description: The rank; 0 is tried first.
        schema: { type: integer, minimum: 0, maximum: 65535 }
    get:
      operationId: getTwampClientModePreferenceChain
      summary: Read twamp/client/mode-preference-chain
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientModePreferenceChainDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampClientModePreferenceChain
      summary: Create or replace twamp/client/mode-preference-chain
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientModePreferenceChainDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampClientModePreferenceChain
      summary: Merge into twamp/client/mode-preference-chain
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientModePreferenceChainDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampClientModePreferenceChain
      summary: Delete twamp/client/mode-preference-chain
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/client/key-chain={key-id}:
    description: Shared secrets, by name.
    parameters:
      - name: key-id
        in: path
        required: true
        description: The KeyID that both ends know the secret by.
        schema: { type: string, minLength: 1, maxLength: 80 }
    get:
      operationId: getTwampClientKeyChain
      summary: Read twamp/client/key-chain
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientKeyChainDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampClientKeyChain
      summary: Create or replace twamp/client/key-chain
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientKeyChainDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampClientKeyChain
      summary: Merge into twamp/client/key-chain
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientKeyChainDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampClientKeyChain
      summary: Delete twamp/client/key-chain
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/client/ctrl-connection={ctrl-connection}:
    description: A control connection to open.
    parameters:
      - name: ctrl-connection
        in: path
        required: true
        description: The connection's name.
        schema: { type: string }
    get:
      operationId: getTwampClientCtrlConnection
      summary: Read twamp/client/ctrl-connection
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampClientCtrlConnection
      summary: Create or replace twamp/client/ctrl-connection
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampClientCtrlConnection
      summary: Merge into twamp/client/ctrl-connection
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampClientCtrlConnection
      summary: Delete twamp/client/ctrl-connection
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInTwampClientCtrlConnection
      summary: Create an entry in twamp/client/ctrl-connection
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ ietf-twamp:test-session-request ]
              properties:
                ietf-twamp:test-session-request:
                  type: array
                  items: { $ref: '#/components/schemas/CtrlConnectionTestSessionRequest' }
                  minItems: 1
                  maxItems: 1
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/client/ctrl-connection={ctrl-connection}/test-session-request={test-session-request}:
    description: A test session to ask for on this connection.
    parameters:
      - name: ctrl-connection
        in: path
        required: true
        description: The connection's name.
        schema: { type: string }
      - name: test-session-request
        in: path
        required: true
        description: The session's name, shared with its session-sender/test-session.
        schema: { type: string }
    get:
      operationId: getTwampClientCtrlConnectionTestSessionRequest
      summary: Read twamp/client/ctrl-connection/test-session-request
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionTestSessionRequestDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampClientCtrlConnectionTestSessionRequest
      summary: Create or replace twamp/client/ctrl-connection/test-session-request
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionTestSessionRequestDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampClientCtrlConnectionTestSessionRequest
      summary: Merge into twamp/client/ctrl-connection/test-session-request
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionTestSessionRequestDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampClientCtrlConnectionTestSessionRequest
      summary: Delete twamp/client/ctrl-connection/test-session-request
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInTwampClientCtrlConnectionTestSessionRequest
      summary: Create an entry in twamp/client/ctrl-connection/test-session-request
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ ietf-twamp:pm-reg-list ]
              properties:
                ietf-twamp:pm-reg-list:
                  type: array
                  items: { $ref: '#/components/schemas/TestSessionRequestPmRegList' }
                  minItems: 1
                  maxItems: 1
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/client/ctrl-connection={ctrl-connection}/test-session-request={test-session-request}/pm-reg-list={pm-index}:
    description: Registered metrics to measure. All must describe one stream.
    parameters:
      - name: ctrl-connection
        in: path
        required: true
        description: The connection's name.
        schema: { type: string }
      - name: test-session-request
        in: path
        required: true
        description: The session's name, shared with its session-sender/test-session.
        schema: { type: string }
      - name: pm-index
        in: path
        required: true
        description: An entry of the Performance Metrics Registry.
        schema: { type: integer, minimum: 0, maximum: 65535 }
    get:
      operationId: getTwampClientCtrlConnectionTestSessionRequestPmRegList
      summary: Read twamp/client/ctrl-connection/test-session-request/pm-reg-list
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json:
              schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionTestSessionRequestPmRegListDocument' }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampClientCtrlConnectionTestSessionRequestPmRegList
      summary: Create or replace twamp/client/ctrl-connection/test-session-request/pm-reg-list
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionTestSessionRequestPmRegListDocument' }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampClientCtrlConnectionTestSessionRequestPmRegList
      summary: Merge into twamp/client/ctrl-connection/test-session-request/pm-reg-list
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema: { $ref: '#/components/schemas/TwampClientCtrlConnectionTestSessionRequestPmRegListDocument' }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampClientCtrlConnectionTestSessionRequestPmRegList
      summary: Delete twamp/client/ctrl-connection/test-session-request/pm-reg-list
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/server:
    description: The Server, which grants test sessions to clients.
    get:
      operationId: getTwampServer
      summary: Read twamp/server
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampServer
      summary: Create or replace twamp/server
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampServer
      summary: Merge into twamp/server
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampServer
      summary: Delete twamp/server
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInTwampServer
      summary: Create an entry in twamp/server
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ ietf-twamp:key-chain ]
              properties:
                ietf-twamp:key-chain: { type: array, items: { $ref: '#/components/schemas/KeyChain' }, minItems: 1, maxItems: 1 }
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/server/key-chain={key-id}:
    description: Shared secrets, by name.
    parameters:
      - name: key-id
        in: path
        required: true
        description: The KeyID that both ends know the secret by.
        schema: { type: string, minLength: 1, maxLength: 80 }
    get:
      operationId: getTwampServerKeyChain
      summary: Read twamp/server/key-chain
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerKeyChainDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampServerKeyChain
      summary: Create or replace twamp/server/key-chain
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerKeyChainDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampServerKeyChain
      summary: Merge into twamp/server/key-chain
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerKeyChainDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampServerKeyChain
      summary: Delete twamp/server/key-chain
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/server/ctrl-connection={client-ip},{client-tcp-port},{server-ip},{server-tcp-port}:
    description: A control connection that a client has opened.
    parameters:
      - name: client-ip
        in: path
        required: true
        description: The remote address.
        schema: { $ref: '#/components/schemas/IpAddress' }
      - name: client-tcp-port
        in: path
        required: true
        description: The remote port.
        schema: { type: integer, minimum: 0, maximum: 65535 }
      - name: server-ip
        in: path
        required: true
        description: The local address.
        schema: { $ref: '#/components/schemas/IpAddress' }
      - name: server-tcp-port
        in: path
        required: true
        description: The local port.
        schema: { type: integer, minimum: 0, maximum: 65535 }
    get:
      operationId: getTwampServerCtrlConnection
      summary: Read twamp/server/ctrl-connection
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampServerCtrlConnectionDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/ietf-twamp:twamp/session-sender:
    description: The Session-Sender, which sends the test packets.
    get:
      operationId: getTwampSessionSender
      summary: Read twamp/session-sender
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampSessionSender
      summary: Create or replace twamp/session-sender
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampSessionSender
      summary: Merge into twamp/session-sender
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampSessionSender
      summary: Delete twamp/session-sender
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInTwampSessionSender
      summary: Create an entry in twamp/session-sender
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ ietf-twamp:test-session ]
              properties:
                ietf-twamp:test-session:
                  type: array
                  items: { $ref: '#/components/schemas/SessionSenderTestSession' }
                  minItems: 1
                  maxItems: 1
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/session-sender/test-session={test-session}:
    description: The stream of one test session.
    parameters:
      - name: test-session
        in: path
        required: true
        description: The session's name, shared with its test-session-request.
        schema: { type: string }
    get:
      operationId: getTwampSessionSenderTestSession
      summary: Read twamp/session-sender/test-session
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderTestSessionDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampSessionSenderTestSession
      summary: Create or replace twamp/session-sender/test-session
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderTestSessionDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampSessionSenderTestSession
      summary: Merge into twamp/session-sender/test-session
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderTestSessionDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampSessionSenderTestSession
      summary: Delete twamp/session-sender/test-session
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/session-sender/test-session={test-session}/twamp-agent:results:
    description: What the session has measured.
    parameters:
      - name: test-session
        in: path
        required: true
        description: The session's name, shared with its test-session-request.
        schema: { type: string }
    get:
      operationId: getTwampSessionSenderTestSessionResults
      summary: Read twamp/session-sender/test-session/results
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionSenderTestSessionResultsDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/ietf-twamp:twamp/session-reflector:
    description: The Session-Reflector, which answers the test packets.
    get:
      operationId: getTwampSessionReflector
      summary: Read twamp/session-reflector
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionReflectorDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putTwampSessionReflector
      summary: Create or replace twamp/session-reflector
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionReflectorDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchTwampSessionReflector
      summary: Merge into twamp/session-reflector
      tags: [ ietf-twamp ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionReflectorDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteTwampSessionReflector
      summary: Delete twamp/session-reflector
      tags: [ ietf-twamp ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/ietf-twamp:twamp/session-reflector/test-session={sender-ip},{sender-udp-port},{reflector-ip},{reflector-udp-port}:
    description: A session that the server has granted.
    parameters:
      - name: sender-ip
        in: path
        required: true
        description: The remote address.
        schema: { $ref: '#/components/schemas/IpAddress' }
      - name: sender-udp-port
        in: path
        required: true
        description: The remote port.
        schema: { type: integer, minimum: 1, maximum: 65535 }
      - name: reflector-ip
        in: path
        required: true
        description: The local address.
        schema: { $ref: '#/components/schemas/IpAddress' }
      - name: reflector-udp-port
        in: path
        required: true
        description: The local port.
        schema: { type: integer, minimum: 1, maximum: 65535 }
    get:
      operationId: getTwampSessionReflectorTestSession
      summary: Read twamp/session-reflector/test-session
      tags: [ ietf-twamp ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/TwampSessionReflectorTestSessionDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent:
    description: Everything that ietf-twamp does not cover.
    get:
      operationId: getAgent
      summary: Read agent
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgent
      summary: Create or replace agent
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgent
      summary: Merge into agent
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgent
      summary: Delete agent
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInAgent
      summary: Create an entry in agent
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              oneOf:
                - type: object
                  required: [ twamp-agent:key-chain ]
                  properties:
                    twamp-agent:key-chain: { type: array, items: { $ref: '#/components/schemas/AgentKeyChain' }, minItems: 1, maxItems: 1 }
                - type: object
                  required: [ twamp-agent:link-group ]
                  properties:
                    twamp-agent:link-group: { type: array, items: { $ref: '#/components/schemas/AgentLinkGroup' }, minItems: 1, maxItems: 1 }
                - type: object
                  required: [ twamp-agent:probe ]
                  properties:
                    twamp-agent:probe: { type: array, items: { $ref: '#/components/schemas/AgentProbe' }, minItems: 1, maxItems: 1 }
                - type: object
                  required: [ twamp-agent:mesh ]
                  properties:
                    twamp-agent:mesh: { type: array, items: { $ref: '#/components/schemas/AgentMesh' }, minItems: 1, maxItems: 1 }
                - type: object
                  required: [ twamp-agent:maintenance ]
                  properties:
                    twamp-agent:maintenance: { type: array, items: { $ref: '#/components/schemas/AgentMaintenance' }, minItems: 1, maxItems: 1 }
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/key-chain={key-id}:
    description: Shared keys for everything in this container.
    parameters:
      - name: key-id
        in: path
        required: true
        description: The key's name.
        schema: { type: string, minLength: 1, maxLength: 80 }
    get:
      operationId: getAgentKeyChain
      summary: Read agent/key-chain
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentKeyChainDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentKeyChain
      summary: Create or replace agent/key-chain
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentKeyChainDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentKeyChain
      summary: Merge into agent/key-chain
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentKeyChainDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentKeyChain
      summary: Delete agent/key-chain
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/limits:
    description: What peers may take. A source is one IP address.
    get:
      operationId: getAgentLimits
      summary: Read agent/limits
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLimitsDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentLimits
      summary: Create or replace agent/limits
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLimitsDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentLimits
      summary: Merge into agent/limits
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLimitsDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentLimits
      summary: Delete agent/limits
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/history:
    description: How much of the past is kept. The finest and the oldest go first.
    get:
      operationId: getAgentHistory
      summary: Read agent/history
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentHistoryDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentHistory
      summary: Create or replace agent/history
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentHistoryDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentHistory
      summary: Merge into agent/history
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentHistoryDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentHistory
      summary: Delete agent/history
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/prometheus:
    description: What /metrics exports.
    get:
      operationId: getAgentPrometheus
      summary: Read agent/prometheus
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentPrometheusDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentPrometheus
      summary: Create or replace agent/prometheus
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentPrometheusDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentPrometheus
      summary: Merge into agent/prometheus
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentPrometheusDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentPrometheus
      summary: Delete agent/prometheus
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/link-group={interface}:
    description: The members of an aggregated group, where they are not simply all the links under its master device.
    parameters:
      - name: interface
        in: path
        required: true
        description: The master device, which has the group's addresses.
        schema: { type: string, minLength: 1, maxLength: 15, pattern: '^(?:[!-.0-9;-~]+)$' }
    get:
      operationId: getAgentLinkGroup
      summary: Read agent/link-group
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLinkGroupDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentLinkGroup
      summary: Create or replace agent/link-group
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLinkGroupDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentLinkGroup
      summary: Merge into agent/link-group
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLinkGroupDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentLinkGroup
      summary: Delete agent/link-group
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInAgentLinkGroup
      summary: Create an entry in agent/link-group
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:member ]
              properties:
                twamp-agent:member: { type: array, items: { $ref: '#/components/schemas/LinkGroupMember' }, minItems: 1, maxItems: 1 }
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/link-group={interface}/member={member}:
    description: The links to use. Without any, all those under the master device.
    parameters:
      - name: interface
        in: path
        required: true
        description: The master device, which has the group's addresses.
        schema: { type: string, minLength: 1, maxLength: 15, pattern: '^(?:[!-.0-9;-~]+)$' }
      - name: member
        in: path
        required: true
        description: The link's interface.
        schema: { type: string, minLength: 1, maxLength: 15, pattern: '^(?:[!-.0-9;-~]+)$' }
    get:
      operationId: getAgentLinkGroupMember
      summary: Read agent/link-group/member
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLinkGroupMemberDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentLinkGroupMember
      summary: Create or replace agent/link-group/member
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLinkGroupMemberDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentLinkGroupMember
      summary: Merge into agent/link-group/member
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLinkGroupMemberDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentLinkGroupMember
      summary: Delete agent/link-group/member
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/light:
    description: TWAMP Light and STAMP, which need no control connection.
    get:
      operationId: getAgentLight
      summary: Read agent/light
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentLight
      summary: Create or replace agent/light
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentLight
      summary: Merge into agent/light
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentLight
      summary: Delete agent/light
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInAgentLight
      summary: Create an entry in agent/light
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              oneOf:
                - type: object
                  required: [ twamp-agent:reflector ]
                  properties:
                    twamp-agent:reflector: { type: array, items: { $ref: '#/components/schemas/LightReflector' }, minItems: 1, maxItems: 1 }
                - type: object
                  required: [ twamp-agent:session ]
                  properties:
                    twamp-agent:session: { type: array, items: { $ref: '#/components/schemas/LightSession' }, minItems: 1, maxItems: 1 }
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/light/reflector={reflector}:
    description: A UDP port on which test packets are answered.
    parameters:
      - name: reflector
        in: path
        required: true
        description: The reflector's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentLightReflector
      summary: Read agent/light/reflector
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightReflectorDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentLightReflector
      summary: Create or replace agent/light/reflector
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightReflectorDocument' } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentLightReflector
      summary: Merge into agent/light/reflector
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightReflectorDocument' } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentLightReflector
      summary: Delete agent/light/reflector
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/light/session={session}:
    description: A stream of test packets to one reflector.
    parameters:
      - name: session
        in: path
        required: true
        description: The session's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentLightSession
      summary: Read agent/light/session
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightSessionDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentLightSession
      summary: Create or replace agent/light/session
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightSessionDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentLightSession
      summary: Merge into agent/light/session
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightSessionDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentLightSession
      summary: Delete agent/light/session
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/light/session={session}/results:
    description: What the session has measured.
    parameters:
      - name: session
        in: path
        required: true
        description: The session's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentLightSessionResults
      summary: Read agent/light/session/results
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentLightSessionResultsDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent/owamp:
    description: One-way measurement with OWAMP (RFC 4656).
    get:
      operationId: getAgentOwamp
      summary: Read agent/owamp
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentOwamp
      summary: Create or replace agent/owamp
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentOwamp
      summary: Merge into agent/owamp
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentOwamp
      summary: Delete agent/owamp
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    post:
      operationId: createInAgentOwamp
      summary: Create an entry in agent/owamp
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:session ]
              properties:
                twamp-agent:session: { type: array, items: { $ref: '#/components/schemas/OwampSession' }, minItems: 1, maxItems: 1 }
      responses: { '201': { $ref: '#/components/responses/Created' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/owamp/session={session}:
    description: A stream of test packets to an OWAMP server, from it, or one each way.
    parameters:
      - name: session
        in: path
        required: true
        description: The session's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentOwampSession
      summary: Read agent/owamp/session
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampSessionDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentOwampSession
      summary: Create or replace agent/owamp/session
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampSessionDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentOwampSession
      summary: Merge into agent/owamp/session
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampSessionDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentOwampSession
      summary: Delete agent/owamp/session
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/owamp/session={session}/results:
    description: What the session has measured.
    parameters:
      - name: session
        in: path
        required: true
        description: The session's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentOwampSessionResults
      summary: Read agent/owamp/session/results
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentOwampSessionResultsDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent/probe={probe}:
    description: A stream of ordinary requests, such as DNS queries (RFC 8912).
    parameters:
      - name: probe
        in: path
        required: true
        description: The session's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentProbe
      summary: Read agent/probe
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentProbeDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentProbe
      summary: Create or replace agent/probe
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentProbeDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentProbe
      summary: Merge into agent/probe
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentProbeDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentProbe
      summary: Delete agent/probe
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/probe={probe}/results:
    description: What the session has measured.
    parameters:
      - name: probe
        in: path
        required: true
        description: The session's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentProbeResults
      summary: Read agent/probe/results
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentProbeResultsDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent/mesh={mesh}:
    description: STAMP sessions to a stable subset of a set of agents.
    parameters:
      - name: mesh
        in: path
        required: true
        description: The mesh's name, which is also its sessions' name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentMesh
      summary: Read agent/mesh
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMeshDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentMesh
      summary: Create or replace agent/mesh
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMeshDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentMesh
      summary: Merge into agent/mesh
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMeshDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentMesh
      summary: Delete agent/mesh
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/data/twamp-agent:agent/mesh={mesh}/member={address}:
    description: A peer that this agent probes.
    parameters:
      - name: mesh
        in: path
        required: true
        description: The mesh's name, which is also its sessions' name.
        schema: { type: string, minLength: 1, maxLength: 253 }
      - name: address
        in: path
        required: true
        description: The peer's address.
        schema: { $ref: '#/components/schemas/IpAddress' }
    get:
      operationId: getAgentMeshMember
      summary: Read agent/mesh/member
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMeshMemberDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent/mesh={mesh}/member={address}/results:
    description: What the session has measured.
    parameters:
      - name: mesh
        in: path
        required: true
        description: The mesh's name, which is also its sessions' name.
        schema: { type: string, minLength: 1, maxLength: 253 }
      - name: address
        in: path
        required: true
        description: The peer's address.
        schema: { $ref: '#/components/schemas/IpAddress' }
    get:
      operationId: getAgentMeshMemberResults
      summary: Read agent/mesh/member/results
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content:
            application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMeshMemberResultsDocument' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent/system:
    description: The agent and its host.
    get:
      operationId: getAgentSystem
      summary: Read agent/system
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentSystemDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data/twamp-agent:agent/maintenance={maintenance}:
    description: Planned work, which reports leave out of every figure and verdict. A window may be added afterwards, and applies for as long as it is configured.
    parameters:
      - name: maintenance
        in: path
        required: true
        description: The window's name.
        schema: { type: string, minLength: 1, maxLength: 253 }
    get:
      operationId: getAgentMaintenance
      summary: Read agent/maintenance
      tags: [ twamp-agent ]
      parameters:
        - { $ref: '#/components/parameters/content' }
        - { $ref: '#/components/parameters/depth' }
        - { $ref: '#/components/parameters/fields' }
        - { $ref: '#/components/parameters/with-defaults' }
      responses:
        '200':
          description: The resource.
          content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMaintenanceDocument' } } }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putAgentMaintenance
      summary: Create or replace agent/maintenance
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMaintenanceDocument' } } }
      responses:
        '201': { $ref: '#/components/responses/Created' }
        '204': { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchAgentMaintenance
      summary: Merge into agent/maintenance
      tags: [ twamp-agent ]
      requestBody:
        required: true
        content: { application/yang-data+json: { schema: { $ref: '#/components/schemas/AgentMaintenanceDocument' } } }
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
    delete:
      operationId: deleteAgentMaintenance
      summary: Delete agent/maintenance
      tags: [ twamp-agent ]
      responses: { '204': { $ref: '#/components/responses/Changed' }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/operations/twamp-agent:start-session:
    post:
      operationId: startSession
      summary: start-session
      description: Starts a stopped or finished session anew.
      tags: [ operations ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/StartSessionInput' } }
      responses: { '204': { description: Done. }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/operations/twamp-agent:stop-session:
    post:
      operationId: stopSession
      summary: stop-session
      description: Halts a session and keeps its configuration and results.
      tags: [ operations ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/StopSessionInput' } }
      responses: { '204': { description: Done. }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/operations/twamp-agent:get-history:
    post:
      operationId: getHistory
      summary: get-history
      description: Returns one page of closed intervals, oldest first.
      tags: [ operations ]
      requestBody:
        required: false
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/GetHistoryInput' } }
      responses:
        '200':
          description: The result.
          content:
            application/yang-data+json:
              schema:
                type: object
                required: [ twamp-agent:output ]
                properties: { twamp-agent:output: { $ref: '#/components/schemas/GetHistoryOutput' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/operations/twamp-agent:clear-history:
    post:
      operationId: clearHistory
      summary: clear-history
      description: Deletes closed intervals, with their roll-ups and events.
      tags: [ operations ]
      requestBody:
        required: false
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/ClearHistoryInput' } }
      responses: { '204': { description: Done. }, 4XX: { $ref: '#/components/responses/Refused' } }
  /restconf/operations/twamp-agent:get-report:
    post:
      operationId: getReport
      summary: get-report
      description: Returns availability, figures, verdicts and outages for a range of time.
      tags: [ operations ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/GetReportInput' } }
      responses:
        '200':
          description: The result.
          content:
            application/yang-data+json:
              schema:
                type: object
                required: [ twamp-agent:output ]
                properties: { twamp-agent:output: { $ref: '#/components/schemas/GetReportOutput' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/operations/twamp-agent:get-events:
    post:
      operationId: getEvents
      summary: get-events
      description: Returns what happened in a range of time, newest first.
      tags: [ operations ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/GetEventsInput' } }
      responses:
        '200':
          description: The result.
          content:
            application/yang-data+json:
              schema:
                type: object
                required: [ twamp-agent:output ]
                properties: { twamp-agent:output: { $ref: '#/components/schemas/GetEventsOutput' } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/operations/twamp-agent:assess-capacity:
    post:
      operationId: assessCapacity
      summary: assess-capacity
      description: Tests whether one TCP flow could reach a target rate on the path to a reflector (RFC 8337). It loads the path at that rate, in both directions, and ends with five short bursts above it. One assessment runs at a time, and it ends if the caller hangs up.
      tags: [ operations ]
      requestBody:
        required: true
        content:
          application/yang-data+json:
            schema:
              type: object
              required: [ twamp-agent:input ]
              properties: { twamp-agent:input: { $ref: '#/components/schemas/AssessCapacityInput' } }
      responses:
        '200':
          description: The result.
          content:
            application/yang-data+json:
              schema:
                type: object
                required: [ twamp-agent:output ]
                properties: { twamp-agent:output: { $ref: '#/components/schemas/AssessCapacityOutput' } }
        4XX: { $ref: '#/components/responses/Refused' }
components:
  securitySchemes:
    basic: { type: http, scheme: basic, description: A user of the --users file. }
    bearer: { type: http, scheme: bearer, description: A token of the --users file. }
    certificate: { type: mutualTLS, description: A certificate that --tls-client-ca vouches for. }
  parameters:
    content:
      name: content
      in: query
      description: Configuration, state or both.
      schema: { type: string, enum: [ config, nonconfig, all ], default: all }
    depth:
      name: depth
      in: query
      description: How many levels to return, or unbounded.
      schema: { type: string, pattern: '^([1-9][0-9]*|unbounded)$', default: unbounded }
    fields:
      name: fields
      in: query
      description: The nodes to return, as in name;results(status;last-error).
      schema: { type: string }
    with-defaults:
      name: with-defaults
      in: query
      description: What to do with default values (RFC 6243).
      schema: { type: string, enum: [ explicit, trim, report-all, report-all-tagged ] }
  responses:
    Created:
      description: The resource was created and stored.
      headers: { Location: { description: Its path., schema: { type: string } } }
    Changed: { description: The edit was made and stored. }
    Refused:
      description: The request was refused, and nothing changed.
      content:
        application/yang-data+json:
          schema: { type: object, properties: { ietf-restconf:errors: { $ref: '#/components/schemas/Errors' } } }
  schemas:
    ClientModePreferenceChain:
      type: object
      required: [ priority ]
      properties:
        priority: { type: integer, minimum: 0, maximum: 65535, description: The rank; 0 is tried first. }
        mode: { type: string, description: 'The mode at this rank. (any of `unauthenticated`, `authenticated`, `encrypted`, `unauth-test-encrypt-control`, `individual-session-control`, `reflect-octets`, `symmetrical-size`, `IKEv2Derived`)' }
    KeyChain:
      type: object
      required: [ key-id ]
      properties:
        key-id: { type: string, minLength: 1, maxLength: 80, description: The KeyID that both ends know the secret by. }
        secret-key: { type: string, description: 'The pass-phrase, in base64. It is never returned. (binary)', writeOnly: true }
        twamp-agent:secret-key-file: { type: string, minLength: 1, maxLength: 4096, description: 'A file that holds the pass-phrase, in place of secret-key: either the pass-phrase alone, or a perfSONAR key file with a line for this key-id. It is read again when it changes.' }
    IpAddress:
      anyOf:
        - { type: string, pattern: '^(?:(([0-9]|[1-9][0-9]|1[0-9][0-9]|2[0-4][0-9]|25[0-5])\.){3}([0-9]|[1-9][0-9]|1[0-9][0-9]|2[0-4][0-9]|25[0-5])(%[\p{N}\p{L}]+)?)$' }
        - allOf:
            - { type: string, pattern: '^(?:((:|[0-9a-fA-F]{0,4}):)([0-9a-fA-F]{0,4}:){0,5}((([0-9a-fA-F]{0,4}:)?(:|[0-9a-fA-F]{0,4}))|(((25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])\.){3}(25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])))(%[\p{N}\p{L}]+)?)$' }
            - { type: string, pattern: '^(?:(([^:]+:){6}(([^:]+:[^:]+)|(.*\..*)))|((([^:]+:)*[^:]+)?::(([^:]+:)*[^:]+)?)(%.+)?)$' }
    TestSessionRequestPmRegList:
      type: object
      required: [ pm-index ]
      properties:
        pm-index: { type: integer, minimum: 0, maximum: 65535, description: An entry of the Performance Metrics Registry. }
    CtrlConnectionTestSessionRequest:
      type: object
      required: [ name ]
      properties:
        name: { type: string, description: "The session's name, shared with its session-sender/test-session." }
        sender-ip: { $ref: '#/components/schemas/IpAddress', description: 'The source of test packets. Without it, the host chooses.' }
        sender-udp-port:
          anyOf: [ { type: integer, minimum: 1, maximum: 65535 }, { type: string, enum: [ autoallocate ] } ]
          description: The source port of test packets.
          default: autoallocate
        reflector-ip: { $ref: '#/components/schemas/IpAddress', description: The destination of test packets. Mandatory. }
        reflector-udp-port: { type: integer, minimum: 1, maximum: 65535, description: The port to ask the reflector for. The server may grant another. }
        timeout: { type: string, pattern: '^[0-9]+$', description: 'How long the reflector goes on answering after Stop-Sessions. (uint64, seconds)', default: '2' }
        padding-length: { type: integer, minimum: 0, maximum: 65000, description: Octets of padding in each packet from the sender. }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: 'The DSCP of test packets, both ways.', default: 0 }
        start-time: { type: string, pattern: '^[0-9]+$', description: 'The earliest start, as a 64-bit NTP timestamp; 0 is at once. (uint64)', default: '0' }
        repeat: { type: integer, minimum: 0, maximum: 4294967295, description: Further runs after the first; 4294967295 is for ever., default: 0 }
        repeat-interval: { type: integer, minimum: 0, maximum: 4294967295, description: The pause between runs. Only when `../repeat!='0'`. (seconds), default: 0 }
        pm-reg-list:
          type: array
          items: { $ref: '#/components/schemas/TestSessionRequestPmRegList' }
          description: Registered metrics to measure. All must describe one stream.
        state:
          type: string
          enum: [ accepted, failed, internal-error, not-supported, permanent-resource-limit, temp-resource-limit ]
          description: The server's answer.
          readOnly: true
        sid: { type: string, description: The session identifier that the server gave., readOnly: true }
        twamp-agent:last-error: { type: string, description: 'Why the session is not requested, or was refused.', readOnly: true }
    ClientCtrlConnection:
      type: object
      required: [ name ]
      properties:
        name: { type: string, description: The connection's name. }
        client-ip: { $ref: '#/components/schemas/IpAddress', description: 'The address to connect from. Without it, the host chooses.' }
        server-ip: { $ref: '#/components/schemas/IpAddress', description: The server's address. Mandatory. }
        server-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: The server's port., default: 862 }
        control-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of the client's control packets., default: 0 }
        key-id: { type: string, minLength: 1, maxLength: 80, description: The entry of the client's key-chain to use. }
        max-count-exponent: { type: integer, minimum: 10, maximum: 31, description: 'The greatest Count allowed, as a power of two.', default: 20 }
        client-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: The local port of the connection., readOnly: true }
        server-start-time: { type: string, pattern: '^[0-9]+$', description: 'When the server says it started, as a 64-bit NTP timestamp. (uint64)', readOnly: true }
        repeat-count: { type: string, pattern: '^[0-9]+$', description: How often the test has been repeated. (uint64), readOnly: true }
        state:
          type: string
          enum: [ active, idle ]
          description: Whether the connection is up.
          readOnly: true
        selected-mode: { type: string, description: 'The Mode sent in Set-Up-Response. (any of `unauthenticated`, `authenticated`, `encrypted`, `unauth-test-encrypt-control`, `individual-session-control`, `reflect-octets`, `symmetrical-size`, `IKEv2Derived`)', readOnly: true }
        client-iv: { type: string, description: The Client-IV of Set-Up-Response. (binary of length 16), readOnly: true }
        test-session-request:
          type: array
          items: { $ref: '#/components/schemas/CtrlConnectionTestSessionRequest' }
          description: A test session to ask for on this connection.
        twamp-agent:dscp-ecn-monitoring: { type: boolean, description: Select DSCP and ECN monitoring (RFC 7750) where the server offers it., default: true }
        twamp-agent:ptp-timestamps: { type: boolean, description: Select and send PTP timestamps (RFC 8186) where the server offers them., default: false }
        twamp-agent:dscp-ecn-monitoring-selected: { type: boolean, description: Whether the connection uses DSCP and ECN monitoring (RFC 7750)., readOnly: true }
        twamp-agent:ptp-timestamps-selected: { type: boolean, description: Whether the connection may use PTP timestamps (RFC 8186)., readOnly: true }
        twamp-agent:tcp-connections: { type: integer, minimum: 0, maximum: 4294967295, description: 'The TCP connections that are open. Without RFC 5938 there may be several, and the other state leaves show the oldest.', readOnly: true }
        twamp-agent:last-error: { type: string, description: 'Why there is no connection, or why one of its requests waits.', readOnly: true }
    TwampClient:
      type: object
      properties:
        admin-state: { type: boolean, description: The role works only while this is true., default: true }
        mode-preference-chain:
          type: array
          items: { $ref: '#/components/schemas/ClientModePreferenceChain' }
          description: The modes to choose from a server's offer, best first. No two entries have the same `mode`.
        key-chain:
          type: array
          items: { $ref: '#/components/schemas/KeyChain' }
          description: Shared secrets, by name.
        ctrl-connection:
          type: array
          items: { $ref: '#/components/schemas/ClientCtrlConnection' }
          description: A control connection to open.
    ServerCtrlConnection:
      type: object
      required: [ client-ip, client-tcp-port, server-ip, server-tcp-port ]
      properties:
        client-ip: { $ref: '#/components/schemas/IpAddress', description: The remote address. }
        client-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: The remote port. }
        server-ip: { $ref: '#/components/schemas/IpAddress', description: The local address. }
        server-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: The local port. }
        state: { type: string, enum: [ active, servwait ], description: Whether the connection is in use. }
        control-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP that the server sends with on this connection. }
        selected-mode: { type: string, description: 'The Mode that the client chose. (any of `unauthenticated`, `authenticated`, `encrypted`, `unauth-test-encrypt-control`, `individual-session-control`, `reflect-octets`, `symmetrical-size`, `IKEv2Derived`)' }
        key-id: { type: string, minLength: 1, maxLength: 80, description: The key that the client named. }
        count: { type: integer, minimum: 10, maximum: 31, description: "The greeting's Count, as a power of two: 15 is 32768 rounds of key derivation." }
        max-count-exponent: { type: integer, minimum: 10, maximum: 31, description: 'The greatest Count allowed, as a power of two.' }
        salt: { type: string, description: The greeting's Salt. (binary of length 16) }
        server-iv: { type: string, description: The Server-IV of Server-Start. (binary of length 16) }
        challenge: { type: string, description: The greeting's Challenge. (binary of length 16) }
        twamp-agent:dscp-ecn-monitoring-selected: { type: boolean, description: Whether the connection uses DSCP and ECN monitoring (RFC 7750). }
        twamp-agent:ptp-timestamps-selected: { type: boolean, description: Whether the connection may use PTP timestamps (RFC 8186). }
    TestPortRange:
      type: object
      properties:
        lower-port: { type: integer, minimum: 1, maximum: 65535, description: The first port of the range., default: 49152 }
        upper-port: { type: integer, minimum: 1, maximum: 65535, description: The last port of the range., default: 65535 }
    IpPrefix:
      anyOf:
        - { type: string, pattern: '^(?:(([0-9]|[1-9][0-9]|1[0-9][0-9]|2[0-4][0-9]|25[0-5])\.){3}([0-9]|[1-9][0-9]|1[0-9][0-9]|2[0-4][0-9]|25[0-5])/(([0-9])|([1-2][0-9])|(3[0-2])))$' }
        - allOf:
            - { type: string, pattern: '^(?:((:|[0-9a-fA-F]{0,4}):)([0-9a-fA-F]{0,4}:){0,5}((([0-9a-fA-F]{0,4}:)?(:|[0-9a-fA-F]{0,4}))|(((25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])\.){3}(25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])))(/(([0-9])|([0-9]{2})|(1[0-1][0-9])|(12[0-8]))))$' }
            - { type: string, pattern: '^(?:(([^:]+:){6}(([^:]+:[^:]+)|(.*\..*)))|((([^:]+:)*[^:]+)?::(([^:]+:)*[^:]+)?)(/.+))$' }
    Dropped:
      type: object
      required: [ reason ]
      properties:
        reason: { type: string, description: 'The reason, as Prometheus labels it.' }
        count: { type: string, pattern: '^[0-9]+$', description: How often. (uint64) }
    TwampServer:
      type: object
      properties:
        admin-state: { type: boolean, description: The role works only while this is true., default: true }
        server-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: The port to listen on., default: 862 }
        servwait: { type: integer, minimum: 1, maximum: 604800, description: How long a silent control connection is kept. (seconds), default: 900 }
        control-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of the server's control packets. }
        count: { type: integer, minimum: 10, maximum: 31, description: "The greeting's Count, as a power of two: 15 is 32768 rounds of key derivation.", default: 15 }
        max-count-exponent: { type: integer, minimum: 10, maximum: 31, description: 'The greatest Count allowed, as a power of two.', default: 20 }
        modes: { type: string, description: 'The modes to offer. (any of `unauthenticated`, `authenticated`, `encrypted`, `unauth-test-encrypt-control`, `individual-session-control`, `reflect-octets`, `symmetrical-size`, `IKEv2Derived`)' }
        key-chain:
          type: array
          items: { $ref: '#/components/schemas/KeyChain' }
          description: Shared secrets, by name.
        ctrl-connection:
          type: array
          items: { $ref: '#/components/schemas/ServerCtrlConnection' }
          description: A control connection that a client has opened.
          readOnly: true
        twamp-agent:listen-ip:
          type: array
          items: { $ref: '#/components/schemas/IpAddress' }
          description: The addresses to listen on. With none, all of both families. At most 64.
        twamp-agent:test-port-range: { $ref: '#/components/schemas/TestPortRange', description: The UDP ports that test sessions may take. }
        twamp-agent:allow-prefix:
          type: array
          items: { $ref: '#/components/schemas/IpPrefix' }
          description: Only sources inside these prefixes are served. With none, all are. At most 4096.
        twamp-agent:listening: { type: boolean, description: True while the port is bound., readOnly: true }
        twamp-agent:last-error: { type: string, description: 'Why the port is not bound, which the agent keeps trying; on a server, otherwise why a peer was last turned away.', readOnly: true }
        twamp-agent:dropped:
          type: array
          items: { $ref: '#/components/schemas/Dropped' }
          description: What was dropped or refused, for each reason that has occurred.
          readOnly: true
        twamp-agent:allow-third-party: { type: boolean, description: Accept a session whose sender is not the control peer's address., default: false }
        twamp-agent:dscp-ecn-monitoring: { type: boolean, description: Offer DSCP and ECN monitoring (RFC 7750). By default it is offered while modes is unset. }
        twamp-agent:ptp-timestamps: { type: boolean, description: Offer PTP timestamps (RFC 8186). By default they are offered while modes is unset. }
    Label:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 63, pattern: '^(?:[a-zA-Z_][a-zA-Z0-9_]*)$', description: The label's name. Those that the agent and Prometheus set are refused. }
        value: { type: string, minLength: 1, maxLength: 256, description: The label's value. Mandatory. }
    LossDetection:
      type: object
      properties:
        timer:
          type: string
          enum: [ rfc6298, peak-hopper ]
          description: The estimator of how long a reply may take.
          default: peak-hopper
        min-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: "The timer's floor. (decimal64(6) 0.001..600, seconds)", default: '0.1' }
        missed-probes: { type: integer, minimum: 1, maximum: 65535, description: How many probes in a row must be overdue before the status is no-replies., default: 5 }
    Objective:
      type: object
      properties:
        availability: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The least availability. (decimal64(9) 0..100, percent)' }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The most loss. (decimal64(9) 0..100, percent)' }
        delay: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest delay at delay-percentile. (decimal64(9) 0..600, seconds)' }
        delay-percentile: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$', description: The rank at which delay is judged. (decimal64(3) 0.001..100), default: '95.0' }
        delay-variation: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest 99th percentile of PDV. (decimal64(9) 0..600, seconds)' }
    Sla:
      type: object
      properties:
        severe-loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'A second is severely errored if its loss ratio is above this. (decimal64(9) 0..99.999999999, percent)', default: '50.0' }
        consecutive: { type: integer, minimum: 1, maximum: 300, description: 'This many severely errored seconds in a row begin unavailable time, and as many without end it. (seconds)', default: 10 }
    LossRatio:
      type: object
      properties:
        raise: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The threshold is crossed when loss is above this. Mandatory. (decimal64(9) 0..100, percent)' }
        clear: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'It clears at or below this; by default, 80% of raise. (decimal64(9) 0..100, percent)' }
        direction:
          type: string
          enum: [ round-trip, forward, reverse ]
          description: The direction that is judged.
          default: round-trip
    TimeThreshold:
      type: object
      properties:
        raise: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The threshold is crossed when the figure is above this. Mandatory. (decimal64(9), seconds)' }
        clear: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'It clears at or below this; by default, 80% of raise. (decimal64(9), seconds)' }
        direction:
          type: string
          enum: [ round-trip, forward, reverse ]
          description: The direction that is judged.
          default: round-trip
    Thresholds:
      type: object
      properties:
        loss-ratio: { $ref: '#/components/schemas/LossRatio', description: 'A limit on loss. In effect when present, even if empty.' }
        delay: { $ref: '#/components/schemas/TimeThreshold', description: 'A limit on the 95th percentile of delay. In effect when present, even if empty.' }
        delay-variation: { $ref: '#/components/schemas/TimeThreshold', description: 'A limit on the 99th percentile of PDV. In effect when present, even if empty.' }
    DateAndTime: { type: string, pattern: '^(?:\d{4}-\d{2}-\d{2}T\d{2}:\d{2}:\d{2}(\.\d+)?(Z|[\+\-]\d{2}:\d{2}))$' }
    Percentile:
      type: object
      required: [ rank ]
      properties:
        rank: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$', description: The rank. (decimal64(3) 0.001..100) }
        value: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The delay at that rank, within 1%. (decimal64(9), seconds)' }
    Delay:
      type: object
      properties:
        min: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The least, exactly. (decimal64(9), seconds)' }
        mean: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The mean, exactly. (decimal64(9), seconds)' }
        max: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest, exactly. (decimal64(9), seconds)' }
        stddev: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The standard deviation. (decimal64(9), seconds)' }
        p50: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The median, within 1%. (decimal64(9), seconds)' }
        p95: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 95th percentile, within 1%. (decimal64(9), seconds)' }
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile, within 1%. (decimal64(9), seconds)' }
        percentile:
          type: array
          items: { $ref: '#/components/schemas/Percentile' }
          description: The further percentiles that were configured.
    Pdv:
      type: object
      properties:
        p95: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 95th percentile. (decimal64(9), seconds)' }
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile. (decimal64(9), seconds)' }
    Ipdv:
      type: object
      properties:
        mean: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The mean. (decimal64(9), seconds)' }
        max: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest. (decimal64(9), seconds)' }
    DirectionSummary:
      type: object
      properties:
        lost-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the network lost (RFC 6673, RFC 7680). (uint64)' }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Lost packets among those whose fate is known. (decimal64(9) 0..100, percent)' }
        loss-bursts: { type: string, pattern: '^[0-9]+$', description: Runs of consecutive losses (loss periods in RFC 3357). (uint64) }
        longest-loss-burst: { type: string, pattern: '^[0-9]+$', description: 'The longest such run. (uint64, packets)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first (RFC 5560). (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one (RFC 4737). (uint64) }
        max-reordering-extent: { type: integer, minimum: 0, maximum: 4294967295, description: 'The greatest reordering extent (RFC 4737, section 4.2). (packets)' }
        hops: { type: integer, minimum: 0, maximum: 65535, description: Routers that the last packet crossed. }
        hop-changes: { type: string, pattern: '^[0-9]+$', description: Times that the number of hops changed. (uint64) }
        remarked-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived with another DSCP than they left with. (uint64) }
        congestion-marked-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived with the ECN mark Congestion Experienced. (uint64) }
        delay: { $ref: '#/components/schemas/Delay', description: "Delay (RFC 2681, RFC 7679). The reflector's dwell is left out." }
        pdv: { $ref: '#/components/schemas/Pdv', description: 'Delay above the least delay (RFC 5481, section 4.2).' }
        ipdv: { $ref: '#/components/schemas/Ipdv', description: 'The change in delay between consecutive packets (RFC 3393), unsigned.' }
    EgressQueueDelay:
      type: object
      properties:
        mean: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The mean. (decimal64(9), seconds)' }
        max: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest. (decimal64(9), seconds)' }
    Forward:
      type: object
      properties:
        lost-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the network lost (RFC 6673, RFC 7680). (uint64)' }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Lost packets among those whose fate is known. (decimal64(9) 0..100, percent)' }
        loss-bursts: { type: string, pattern: '^[0-9]+$', description: Runs of consecutive losses (loss periods in RFC 3357). (uint64) }
        longest-loss-burst: { type: string, pattern: '^[0-9]+$', description: 'The longest such run. (uint64, packets)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first (RFC 5560). (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one (RFC 4737). (uint64) }
        max-reordering-extent: { type: integer, minimum: 0, maximum: 4294967295, description: 'The greatest reordering extent (RFC 4737, section 4.2). (packets)' }
        hops: { type: integer, minimum: 0, maximum: 65535, description: Routers that the last packet crossed. }
        hop-changes: { type: string, pattern: '^[0-9]+$', description: Times that the number of hops changed. (uint64) }
        remarked-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived with another DSCP than they left with. (uint64) }
        congestion-marked-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived with the ECN mark Congestion Experienced. (uint64) }
        delay: { $ref: '#/components/schemas/Delay', description: "Delay (RFC 2681, RFC 7679). The reflector's dwell is left out." }
        pdv: { $ref: '#/components/schemas/Pdv', description: 'Delay above the least delay (RFC 5481, section 4.2).' }
        ipdv: { $ref: '#/components/schemas/Ipdv', description: 'The change in delay between consecutive packets (RFC 3393), unsigned.' }
        egress-queue-delay: { $ref: '#/components/schemas/EgressQueueDelay', description: "The time from the call that sent a packet until its host's interface took it. Forward it is this host's. In reverse it is a STAMP reflector's, by Follow-Up Telemetry." }
    Reverse:
      type: object
      properties:
        lost-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the network lost (RFC 6673, RFC 7680). (uint64)' }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Lost packets among those whose fate is known. (decimal64(9) 0..100, percent)' }
        loss-bursts: { type: string, pattern: '^[0-9]+$', description: Runs of consecutive losses (loss periods in RFC 3357). (uint64) }
        longest-loss-burst: { type: string, pattern: '^[0-9]+$', description: 'The longest such run. (uint64, packets)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first (RFC 5560). (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one (RFC 4737). (uint64) }
        max-reordering-extent: { type: integer, minimum: 0, maximum: 4294967295, description: 'The greatest reordering extent (RFC 4737, section 4.2). (packets)' }
        hops: { type: integer, minimum: 0, maximum: 65535, description: Routers that the last packet crossed. }
        hop-changes: { type: string, pattern: '^[0-9]+$', description: Times that the number of hops changed. (uint64) }
        remarked-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived with another DSCP than they left with. (uint64) }
        congestion-marked-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived with the ECN mark Congestion Experienced. (uint64) }
        delay: { $ref: '#/components/schemas/Delay', description: "Delay (RFC 2681, RFC 7679). The reflector's dwell is left out." }
        pdv: { $ref: '#/components/schemas/Pdv', description: 'Delay above the least delay (RFC 5481, section 4.2).' }
        ipdv: { $ref: '#/components/schemas/Ipdv', description: 'The change in delay between consecutive packets (RFC 3393), unsigned.' }
        egress-queue-delay: { $ref: '#/components/schemas/EgressQueueDelay', description: "The time from the call that sent a packet until its host's interface took it. Forward it is this host's. In reverse it is a STAMP reflector's, by Follow-Up Telemetry." }
    Singleton:
      type: object
      required: [ number ]
      properties:
        number: { type: integer, minimum: 0, maximum: 65535, description: The place in this list. }
        time: { $ref: '#/components/schemas/DateAndTime', description: When the query was sent. }
        value: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: Its result; absent for a delay that is undefined. (decimal64(9)) }
        response-code: { type: integer, minimum: 0, maximum: 65535, description: The response's RCODE. }
    RegisteredMetric:
      type: object
      required: [ pm-index ]
      properties:
        pm-index: { type: integer, minimum: 0, maximum: 65535, description: The entry's identifier. }
        name: { type: string, description: Its registered name. }
        value: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The result, by the entry's statistic. (decimal64(9))" }
        units: { type: string, description: The entry's units. }
        method-class: { type: string, description: The class of its method (RFC 7799). }
        exact: { type: boolean, description: 'False for a percentile of more than 65536 packets, which is within 1%.' }
        singleton:
          type: array
          items: { $ref: '#/components/schemas/Singleton' }
          description: For a Raw entry, the latest 256 queries, oldest first.
    Summary:
      type: object
      properties:
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When the span began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: 'When it ended, or how far it has come.' }
        timestamp-source:
          type: string
          enum: [ hardware, kernel, user ]
          description: Where this host's timestamps were taken.
        synchronized: { type: boolean, description: 'Whether both clocks were synchronised, or assumed so. If not, one-way delay includes the offset between them.' }
        clock-error: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The sum of both ends' Error Estimates, at its greatest. (decimal64(9), seconds)" }
        sent-packets: { type: string, pattern: '^[0-9]+$', description: Packets sent. (uint64) }
        rcv-packets: { type: string, pattern: '^[0-9]+$', description: First copies that came within loss-timeout. (uint64) }
        skipped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that were due and that this host was too busy to send. (uint64) }
        unsent-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the kernel refused to send, as when it has no route. (uint64)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first. (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one. (uint64) }
        late-packets: { type: string, pattern: '^[0-9]+$', description: Replies that came after loss-timeout. Their packets stay lost. (uint64) }
        invalid-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that were malformed, failed their HMAC or answered nothing sent. (uint64)' }
        host-dropped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that reached this host and that it dropped. They are not loss. (uint64) }
        unattributed-lost-packets: { type: string, pattern: '^[0-9]+$', description: Lost packets whose direction cannot be known. (uint64) }
        discarded-delay-samples: { type: string, pattern: '^[0-9]+$', description: 'Replies whose times were impossible, as across a clock step. They count as received, and the impossible delays touch no figure. (uint64)' }
        discarded-delay-reason: { type: string, description: 'One sentence that says what is wrong with the timestamps, if delays are missing because of them.' }
        followed-up-packets: { type: string, pattern: '^[0-9]+$', description: Replies whose send time was replaced by Follow-Up Telemetry. (uint64) }
        error-responses: { type: string, pattern: '^[0-9]+$', description: DNS responses with a non-zero RCODE. They count as received and touch no delay figure. (uint64) }
        false-suspicions: { type: string, pattern: '^[0-9]+$', description: Packets that were suspected lost and then came in time. (uint64) }
        available-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the path was probed and was in no outage. With unavailable-time and unmeasured-time it fills start-time to end-time. (decimal64(9), seconds)' }
        unavailable-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the peer could not be reached. (decimal64(9), seconds)' }
        unmeasured-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time of which nothing is known: a rest between repeats, the set-up of a run, or trouble on this host. (decimal64(9), seconds)' }
        round-trip: { $ref: '#/components/schemas/DirectionSummary', description: To the peer and back. }
        forward: { $ref: '#/components/schemas/Forward', description: Towards the peer. }
        reverse: { $ref: '#/components/schemas/Reverse', description: From the peer. }
        registered-metric:
          type: array
          items: { $ref: '#/components/schemas/RegisteredMetric' }
          description: The registry entries that were asked for (RFC 8912).
    Results:
      type: object
      properties:
        status:
          type: string
          enum: [ pending, running, no-replies, unreachable, finished, stopped, failed ]
          description: What the session is doing.
        last-error: { type: string, description: 'One sentence that names why packets do not flow, or why they give no delay.' }
        crossed-threshold:
          type: array
          items: { type: string, enum: [ loss-ratio, delay, delay-variation ] }
          description: The thresholds that are crossed at present.
        total: { $ref: '#/components/schemas/Summary', description: Since the run began. }
        latest: { $ref: '#/components/schemas/Summary', description: The last closed measurement interval. }
    Member:
      type: object
      required: [ name ]
      properties:
        name: { type: string, description: The link's interface. }
        results: { $ref: '#/components/schemas/Results', description: What the session has measured. }
    SessionSenderTestSession:
      type: object
      required: [ name ]
      properties:
        name: { type: string, description: "The session's name, shared with its test-session-request." }
        ctrl-connection-name: { type: string, description: The control connection that negotiates the session., readOnly: true }
        fill-mode: { type: string, enum: [ zero, random ], description: What the padding holds., default: zero }
        number-of-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets in one run. Mandatory. }
        periodic-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The time between packets. Excludes `lambda`, `max-interval`. (decimal64(5), seconds)' }
        lambda: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The mean time between the packets of a Poisson stream. Needed by `max-interval`. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        max-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The longest time between packets. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        state:
          type: string
          enum: [ active, failure ]
          description: Whether the session works.
          readOnly: true
        sent-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets sent., readOnly: true }
        rcv-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets received., readOnly: true }
        last-sent-seq: { type: integer, minimum: 0, maximum: 4294967295, description: The sequence number of the last packet sent., readOnly: true }
        last-rcv-seq: { type: integer, minimum: 0, maximum: 4294967295, description: The sequence number of the last packet received., readOnly: true }
        twamp-agent:continuous: { type: boolean, description: 'Send until removed, whatever number-of-packets says.', default: false }
        twamp-agent:test-packet-ecn:
          type: string
          enum: [ not-ect, ect1, ect0 ]
          description: The ECN field of test packets.
          default: not-ect
        twamp-agent:stateful-reflector: { type: boolean, description: 'Whether the reflector numbers its replies itself, which gives loss each way. Without this leaf the session finds out, by repeating one probe when a reply first goes missing.' }
        twamp-agent:measurement-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'The length of each interval in latest and in history. (decimal64(6) 0.1..86400, seconds)', default: '10.0' }
        twamp-agent:loss-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'A packet with no reply after this long is lost (Tmax in RFC 6673). (decimal64(6) 0.001..600, seconds)', default: '3.0' }
        twamp-agent:assume-synchronized: { type: boolean, description: Trust both clocks even where they do not claim to be synchronised., default: false }
        twamp-agent:percentile:
          type: array
          items: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$' }
          description: Ranks of delay to report besides 50, 95 and 99. At most 16. (decimal64(3) 0.001..100)
        twamp-agent:label:
          type: array
          items: { $ref: '#/components/schemas/Label' }
          description: Further Prometheus labels on the session's series. At most 16.
        twamp-agent:loss-detection: { $ref: '#/components/schemas/LossDetection', description: The early suspicion that drives no-replies. It touches no loss figure. }
        twamp-agent:objective: { $ref: '#/components/schemas/Objective', description: 'The figures that a report judges. Loss and delay are those of the round trip, or of the worse direction of a one-way session.' }
        twamp-agent:sla: { $ref: '#/components/schemas/Sla', description: 'Availability as ITU-T Y.1563 and MEF 10.3 define it, for reports.' }
        twamp-agent:thresholds: { $ref: '#/components/schemas/Thresholds', description: Limits that each closed interval is judged against. }
        twamp-agent:results: { $ref: '#/components/schemas/Results', description: What the session has measured., readOnly: true }
        twamp-agent:micro-sessions: { type: boolean, description: 'Measure each member link of the group that leads to the peer. The figures are then in member, and results holds only a status.', default: false }
        twamp-agent:member:
          type: array
          items: { $ref: '#/components/schemas/Member' }
          description: The member links that micro-sessions measures.
          readOnly: true
    TwampSessionSender:
      type: object
      properties:
        admin-state: { type: boolean, description: The role works only while this is true., default: true }
        test-session:
          type: array
          items: { $ref: '#/components/schemas/SessionSenderTestSession' }
          description: The stream of one test session.
    SessionReflectorTestSession:
      type: object
      required: [ sender-ip, sender-udp-port, reflector-ip, reflector-udp-port ]
      properties:
        sender-ip: { $ref: '#/components/schemas/IpAddress', description: The remote address. }
        sender-udp-port: { type: integer, minimum: 1, maximum: 65535, description: The remote port. }
        reflector-ip: { $ref: '#/components/schemas/IpAddress', description: The local address. }
        reflector-udp-port: { type: integer, minimum: 1, maximum: 65535, description: The local port. }
        sid: { type: string, description: The session identifier. }
        parent-connection-client-ip: { $ref: '#/components/schemas/IpAddress', description: The remote address of the session's control connection. }
        parent-connection-client-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: That connection's remote port. }
        parent-connection-server-ip: { $ref: '#/components/schemas/IpAddress', description: That connection's local address. }
        parent-connection-server-tcp-port: { type: integer, minimum: 0, maximum: 65535, description: That connection's local port. }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of the session's packets. }
        sent-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets sent. }
        rcv-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets received. }
        last-sent-seq: { type: integer, minimum: 0, maximum: 4294967295, description: The sequence number of the last packet sent. }
        last-rcv-seq: { type: integer, minimum: 0, maximum: 4294967295, description: The sequence number of the last packet received. }
    TwampSessionReflector:
      type: object
      properties:
        admin-state: { type: boolean, description: The role works only while this is true., default: true }
        refwait: { type: integer, minimum: 1, maximum: 604800, description: How long a started session that gets no packets is kept. (seconds), default: 900 }
        test-session:
          type: array
          items: { $ref: '#/components/schemas/SessionReflectorTestSession' }
          description: A session that the server has granted.
          readOnly: true
    Twamp:
      type: object
      properties:
        client: { $ref: '#/components/schemas/TwampClient', description: 'The Control-Client, which asks servers for test sessions.' }
        server: { $ref: '#/components/schemas/TwampServer', description: 'The Server, which grants test sessions to clients.' }
        session-sender: { $ref: '#/components/schemas/TwampSessionSender', description: 'The Session-Sender, which sends the test packets.' }
        session-reflector: { $ref: '#/components/schemas/TwampSessionReflector', description: 'The Session-Reflector, which answers the test packets.' }
    TwampDocument:
      type: object
      required: [ ietf-twamp:twamp ]
      properties: { ietf-twamp:twamp: { $ref: '#/components/schemas/Twamp' } }
    TwampClientDocument:
      type: object
      required: [ ietf-twamp:client ]
      properties: { ietf-twamp:client: { $ref: '#/components/schemas/TwampClient' } }
    TwampClientModePreferenceChainDocument:
      type: object
      required: [ ietf-twamp:mode-preference-chain ]
      properties:
        ietf-twamp:mode-preference-chain:
          type: array
          items: { $ref: '#/components/schemas/ClientModePreferenceChain' }
          minItems: 1
          maxItems: 1
    TwampClientKeyChainDocument:
      type: object
      required: [ ietf-twamp:key-chain ]
      properties:
        ietf-twamp:key-chain: { type: array, items: { $ref: '#/components/schemas/KeyChain' }, minItems: 1, maxItems: 1 }
    TwampClientCtrlConnectionDocument:
      type: object
      required: [ ietf-twamp:ctrl-connection ]
      properties:
        ietf-twamp:ctrl-connection:
          type: array
          items: { $ref: '#/components/schemas/ClientCtrlConnection' }
          minItems: 1
          maxItems: 1
    TwampClientCtrlConnectionTestSessionRequestDocument:
      type: object
      required: [ ietf-twamp:test-session-request ]
      properties:
        ietf-twamp:test-session-request:
          type: array
          items: { $ref: '#/components/schemas/CtrlConnectionTestSessionRequest' }
          minItems: 1
          maxItems: 1
    TwampClientCtrlConnectionTestSessionRequestPmRegListDocument:
      type: object
      required: [ ietf-twamp:pm-reg-list ]
      properties:
        ietf-twamp:pm-reg-list:
          type: array
          items: { $ref: '#/components/schemas/TestSessionRequestPmRegList' }
          minItems: 1
          maxItems: 1
    TwampServerDocument:
      type: object
      required: [ ietf-twamp:server ]
      properties: { ietf-twamp:server: { $ref: '#/components/schemas/TwampServer' } }
    TwampServerKeyChainDocument:
      type: object
      required: [ ietf-twamp:key-chain ]
      properties:
        ietf-twamp:key-chain: { type: array, items: { $ref: '#/components/schemas/KeyChain' }, minItems: 1, maxItems: 1 }
    TwampServerCtrlConnectionDocument:
      type: object
      required: [ ietf-twamp:ctrl-connection ]
      properties:
        ietf-twamp:ctrl-connection:
          type: array
          items: { $ref: '#/components/schemas/ServerCtrlConnection' }
          minItems: 1
          maxItems: 1
    TwampSessionSenderDocument:
      type: object
      required: [ ietf-twamp:session-sender ]
      properties: { ietf-twamp:session-sender: { $ref: '#/components/schemas/TwampSessionSender' } }
    TwampSessionSenderTestSessionDocument:
      type: object
      required: [ ietf-twamp:test-session ]
      properties:
        ietf-twamp:test-session:
          type: array
          items: { $ref: '#/components/schemas/SessionSenderTestSession' }
          minItems: 1
          maxItems: 1
    TwampSessionSenderTestSessionResultsDocument:
      type: object
      required: [ twamp-agent:results ]
      properties: { twamp-agent:results: { $ref: '#/components/schemas/Results' } }
    TwampSessionReflectorDocument:
      type: object
      required: [ ietf-twamp:session-reflector ]
      properties: { ietf-twamp:session-reflector: { $ref: '#/components/schemas/TwampSessionReflector' } }
    TwampSessionReflectorTestSessionDocument:
      type: object
      required: [ ietf-twamp:test-session ]
      properties:
        ietf-twamp:test-session:
          type: array
          items: { $ref: '#/components/schemas/SessionReflectorTestSession' }
          minItems: 1
          maxItems: 1
    AgentKeyChain:
      type: object
      required: [ key-id ]
      properties:
        key-id: { type: string, minLength: 1, maxLength: 80, description: The key's name. }
        secret-key: { type: string, description: 'The key or pass-phrase, in base64. It is never returned. (binary)', writeOnly: true }
        secret-key-file: { type: string, minLength: 1, maxLength: 4096, description: 'A file that holds the pass-phrase, in place of secret-key: either the pass-phrase alone, or a perfSONAR key file with a line for this key-id. It is read again when it changes.' }
    AgentLimits:
      type: object
      properties:
        max-connections: { type: integer, minimum: 0, maximum: 4294967295, description: 'Control connections, in all.', default: 1024 }
        max-connections-per-source: { type: integer, minimum: 0, maximum: 4294967295, description: Control connections from one source., default: 64 }
        max-sessions: { type: integer, minimum: 0, maximum: 4294967295, description: 'Negotiated test sessions, in all.', default: 16000 }
        max-sessions-per-source: { type: integer, minimum: 0, maximum: 4294967295, description: Negotiated test sessions of one source., default: 12000 }
        handshake-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'The time that a client has to set up its connection. (decimal64(6) 0.01..3600, seconds)', default: '10.0' }
        max-key-derivations: { type: integer, minimum: 1, maximum: 4294967295, description: 'Key derivations for clients, in all. (derivations a second)', default: 50 }
        max-key-derivations-per-source: { type: integer, minimum: 1, maximum: 4294967295, description: Key derivations for the clients of one source. (derivations a second), default: 10 }
        max-packet-rate: { type: integer, minimum: 1, maximum: 4294967295, description: 'What Light and STAMP reflectors answer, in all. (packets a second)', default: 200000 }
        max-packet-rate-per-source: { type: integer, minimum: 1, maximum: 4294967295, description: What Light and STAMP reflectors answer for one source. (packets a second), default: 10000 }
        max-session-packet-rate: { type: integer, minimum: 1, maximum: 4294967295, description: "What one negotiated session's reflector answers. By default, all. (packets a second)" }
        max-tracked-senders: { type: integer, minimum: 1, maximum: 1000000, description: Senders that one stateful reflector remembers., default: 65536 }
        max-one-way-bandwidth: { type: integer, minimum: 0, maximum: 4294967295, description: 'OWAMP test traffic that the server sends and receives, in all. Clients with a key and clients without one each have this much. (kilobits a second)', default: 20000 }
        max-one-way-bandwidth-per-source: { type: integer, minimum: 0, maximum: 4294967295, description: OWAMP test traffic of one source. (kilobits a second), default: 10000 }
        max-one-way-duration: { type: integer, minimum: 0, maximum: 4294967295, description: The time from an OWAMP request to its last packet. (seconds), default: 86400 }
        max-stored-records: { type: integer, minimum: 0, maximum: 100000000, description: 'Packets that the OWAMP server keeps records of, in all. Clients with a key and clients without one each have this much. (packets)', default: 1000000 }
        max-stored-records-per-source: { type: integer, minimum: 0, maximum: 4294967295, description: Packets of one source that the OWAMP server keeps records of. (packets), default: 200000 }
        record-lifetime: { type: integer, minimum: 1, maximum: 604800, description: How long the records of a finished OWAMP session can be fetched. (seconds), default: 600 }
    AgentHistory:
      type: object
      properties:
        max-age: { type: integer, minimum: 0, maximum: 4294967295, description: The age of the oldest interval. (seconds), default: 604800 }
        roll-up-age: { type: integer, minimum: 0, maximum: 4294967295, description: 'The age of the oldest roll-ups and events, and so how far back reports reach; 0 keeps none. (seconds)', default: 34560000 }
        max-size: { type: integer, minimum: 0, maximum: 4294967295, description: The size of the history on disk; 0 keeps none. (mebibytes), default: 256 }
    AgentPrometheus:
      type: object
      properties:
        round-trip-bucket:
          type: array
          items: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$' }
          description: The upper bounds of the buckets of twamp_round_trip_seconds, in place of the built-in ones. At most 64. (decimal64(6) 0.000001..600, seconds)
    LinkGroupMember:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 15, pattern: '^(?:[!-.0-9;-~]+)$', description: The link's interface. }
        id: { type: integer, minimum: 1, maximum: 65535, description: "This end's ID for the link. Without it, its interface index." }
        peer-id: { type: integer, minimum: 1, maximum: 65535, description: "The reflector's ID for the link. Without it, a sender learns it." }
    AgentLinkGroup:
      type: object
      required: [ interface ]
      properties:
        interface: { type: string, minLength: 1, maxLength: 15, pattern: '^(?:[!-.0-9;-~]+)$', description: "The master device, which has the group's addresses." }
        member:
          type: array
          items: { $ref: '#/components/schemas/LinkGroupMember' }
          description: The links to use. Without any, all those under the master device. No two entries have the same `id`. At most 64.
    ReflectorCounters:
      type: object
      properties:
        rcv-packets: { type: string, pattern: '^[0-9]+$', description: Packets received. (uint64) }
        sent-packets: { type: string, pattern: '^[0-9]+$', description: Replies sent. (uint64) }
        senders: { type: integer, minimum: 0, maximum: 4294967295, description: Senders that are remembered at present. }
        dropped:
          type: array
          items: { $ref: '#/components/schemas/Dropped' }
          description: What was dropped or refused, for each reason that has occurred.
    LightReflector:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: The reflector's name. }
        enabled: { type: boolean, description: The port is open only while this is true., default: true }
        listen-ip: { $ref: '#/components/schemas/IpAddress', description: 'The address to listen on. Without it, all of both families.' }
        udp-port: { type: integer, minimum: 1, maximum: 65535, description: The port to listen on., default: 862 }
        protocol:
          type: string
          enum: [ twamp-light, stamp ]
          description: The protocol that is spoken.
          default: twamp-light
        stateful: { type: boolean, description: "Number each sender's replies, so that it can tell in which direction a packet was lost.", default: false }
        refwait: { type: integer, minimum: 1, maximum: 604800, description: How long a silent sender is remembered. (seconds), default: 900 }
        allow-prefix:
          type: array
          items: { $ref: '#/components/schemas/IpPrefix' }
          description: Only sources inside these prefixes are served. With none, all are. At most 4096.
        key-id: { type: string, minLength: 1, maxLength: 80, description: Answer only packets that are authenticated with this key. }
        key-scope:
          type: string
          enum: [ packet, tlvs ]
          description: What the key of key-id signs. Both ends must agree.
          default: packet
        reply-dscp: { type: integer, minimum: 0, maximum: 63, description: 'The DSCP of replies. Without it, the one that the request came with.' }
        timestamp-format:
          type: string
          enum: [ ntp, ptp ]
          description: The format of the timestamps in replies.
          default: ntp
        micro-sessions-on:
          type: array
          items: { type: string, minLength: 1, maxLength: 15, pattern: '^(?:[!-.0-9;-~]+)$' }
          description: The master devices of the aggregated groups on whose links STAMP micro sessions are answered (RFC 9534). At most 64.
        listening: { type: boolean, description: True while the port is bound., readOnly: true }
        last-error: { type: string, description: 'Why the port is not bound, which the agent keeps trying; on a server, otherwise why a peer was last turned away.', readOnly: true }
        counters: { $ref: '#/components/schemas/ReflectorCounters', description: What the reflector has done since it was configured., readOnly: true }
    StampClassOfService:
      type: object
      properties:
        reply-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP to ask for on replies; by default test-packet-dscp. }
    StampReflector:
      type: object
      properties:
        rcv-packets: { type: integer, minimum: 0, maximum: 4294967295, description: The session's packets that it has received. }
        sent-packets: { type: integer, minimum: 0, maximum: 4294967295, description: The replies that it has sent. }
        sync-source-in:
          anyOf:
            - { type: string, enum: [ ntp, ptp, ssu, gnss, free-running ] }
            - { type: integer, minimum: 0, maximum: 255 }
          description: What sets the clock of its receive timestamps.
        timestamp-method-in:
          anyOf:
            - { type: string, enum: [ hardware, software, control-plane ] }
            - { type: integer, minimum: 0, maximum: 255 }
          description: How it takes its receive timestamps.
        sync-source-out:
          anyOf:
            - { type: string, enum: [ ntp, ptp, ssu, gnss, free-running ] }
            - { type: integer, minimum: 0, maximum: 255 }
          description: What sets the clock of its transmit timestamps.
        timestamp-method-out:
          anyOf:
            - { type: string, enum: [ hardware, software, control-plane ] }
            - { type: integer, minimum: 0, maximum: 255 }
          description: How it takes its transmit timestamps.
    SessionStamp:
      type: object
      properties:
        ssid: { type: integer, minimum: 1, maximum: 65535, description: 'The session identifier. Without it, the agent picks one.' }
        follow-up-telemetry: { type: boolean, description: Ask for the time at which the reflector's kernel sent each reply., default: true }
        timestamp-information: { type: boolean, description: Ask how the reflector's clock is set and read., default: false }
        direct-measurement: { type: boolean, description: Ask for the reflector's packet counters., default: false }
        class-of-service: { $ref: '#/components/schemas/StampClassOfService', description: 'The Class of Service TLV. In effect when present, even if empty.' }
        reflector: { $ref: '#/components/schemas/StampReflector', description: What the reflector last answered to direct-measurement and timestamp-information., readOnly: true }
    LightSession:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: The session's name. }
        reflector: { type: string, minLength: 1, maxLength: 300, description: The far host. A name is looked up again from time to time. Mandatory. }
        reflector-udp-port: { type: integer, minimum: 1, maximum: 65535, description: The far port., default: 862 }
        address-family:
          type: string
          enum: [ ipv4, ipv6 ]
          description: The family to use when the far host's name has both.
        protocol:
          type: string
          enum: [ twamp-light, stamp ]
          description: The protocol that is spoken.
          default: twamp-light
        stateful-reflector: { type: boolean, description: 'The reflector numbers its replies itself, which gives loss each way.', default: false }
        sender-ip: { $ref: '#/components/schemas/IpAddress', description: 'The address to send from. Without it, the kernel chooses.' }
        sender-udp-port: { type: integer, minimum: 1, maximum: 65535, description: 'The port to send from. Without it, the kernel chooses.' }
        key-id: { type: string, minLength: 1, maxLength: 80, description: Authenticate the packets with this key. }
        key-scope:
          type: string
          enum: [ packet, tlvs ]
          description: What the key of key-id signs. Both ends must agree.
          default: packet
        timestamp-format:
          type: string
          enum: [ ntp, ptp ]
          description: The format of the timestamps in test packets.
          default: ntp
        test-packet-ecn:
          type: string
          enum: [ not-ect, ect1, ect0 ]
          description: The ECN field of test packets.
          default: not-ect
        stamp: { $ref: '#/components/schemas/SessionStamp', description: The extensions of RFC 8972. They apply when protocol is stamp. }
        enabled: { type: boolean, description: Packets flow only while this is true., default: true }
        number-of-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets in one run. Without it the session runs until it is removed. }
        repeat: { type: integer, minimum: 0, maximum: 4294967295, description: Further runs after the first; 4294967295 is for ever., default: 0 }
        repeat-interval: { type: integer, minimum: 0, maximum: 4294967295, description: The pause between runs. (seconds), default: 0 }
        periodic-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The time between packets. Excludes `lambda`, `max-interval`. (decimal64(5), seconds)' }
        lambda: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The mean time between the packets of a Poisson stream. Needed by `max-interval`. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        max-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The longest time between packets. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        padding-length: { type: integer, minimum: 0, maximum: 65000, description: 'Padding in each packet. Without it, as much as makes the packets of both directions equal in size. (octets)' }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of test packets., default: 0 }
        fill-mode: { type: string, enum: [ zero, random ], description: What the padding holds., default: zero }
        pm-index:
          type: array
          items: { type: integer, minimum: 0, maximum: 65535 }
          description: Entries of the Performance Metrics Registry (RFC 8912) to report. They set the stream's fixed parameters.
        measurement-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'The length of each interval in latest and in history. (decimal64(6) 0.1..86400, seconds)', default: '10.0' }
        loss-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'A packet with no reply after this long is lost (Tmax in RFC 6673). (decimal64(6) 0.001..600, seconds)', default: '3.0' }
        assume-synchronized: { type: boolean, description: Trust both clocks even where they do not claim to be synchronised., default: false }
        percentile:
          type: array
          items: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$' }
          description: Ranks of delay to report besides 50, 95 and 99. At most 16. (decimal64(3) 0.001..100)
        label:
          type: array
          items: { $ref: '#/components/schemas/Label' }
          description: Further Prometheus labels on the session's series. At most 16.
        loss-detection: { $ref: '#/components/schemas/LossDetection', description: The early suspicion that drives no-replies. It touches no loss figure. }
        objective: { $ref: '#/components/schemas/Objective', description: 'The figures that a report judges. Loss and delay are those of the round trip, or of the worse direction of a one-way session.' }
        sla: { $ref: '#/components/schemas/Sla', description: 'Availability as ITU-T Y.1563 and MEF 10.3 define it, for reports.' }
        thresholds: { $ref: '#/components/schemas/Thresholds', description: Limits that each closed interval is judged against. }
        results: { $ref: '#/components/schemas/Results', description: What the session has measured., readOnly: true }
        micro-sessions: { type: boolean, description: 'Measure each member link of the group that leads to the peer. The figures are then in member, and results holds only a status.', default: false }
        member:
          type: array
          items: { $ref: '#/components/schemas/Member' }
          description: The member links that micro-sessions measures.
          readOnly: true
    AgentLight:
      type: object
      properties:
        reflector:
          type: array
          items: { $ref: '#/components/schemas/LightReflector' }
          description: A UDP port on which test packets are answered. At most 1024.
        session:
          type: array
          items: { $ref: '#/components/schemas/LightSession' }
          description: A stream of test packets to one reflector.
    OwampServer:
      type: object
      properties:
        enabled: { type: boolean, description: The port is open only while this is true., default: true }
        server-tcp-port: { type: integer, minimum: 1, maximum: 65535, description: The port to listen on., default: 861 }
        modes: { type: string, description: 'The modes that are offered. Without it, open mode, and the keyed ones once there is a key. (any of `unauthenticated`, `authenticated`, `encrypted`)' }
        allow-third-party: { type: boolean, description: "Send to another address than the control peer's, if the client has a key.", default: false }
        servwait: { type: integer, minimum: 1, maximum: 604800, description: How long a connection is kept while no test runs on it. (seconds), default: 900 }
        listen-ip:
          type: array
          items: { $ref: '#/components/schemas/IpAddress' }
          description: The addresses to listen on. With none, all of both families. At most 64.
        test-port-range: { $ref: '#/components/schemas/TestPortRange', description: The UDP ports that test sessions may take. }
        allow-prefix:
          type: array
          items: { $ref: '#/components/schemas/IpPrefix' }
          description: Only sources inside these prefixes are served. With none, all are. At most 4096.
        listening: { type: boolean, description: True while the port is bound., readOnly: true }
        last-error: { type: string, description: 'Why the port is not bound, which the agent keeps trying; on a server, otherwise why a peer was last turned away.', readOnly: true }
        dropped:
          type: array
          items: { $ref: '#/components/schemas/Dropped' }
          description: What was dropped or refused, for each reason that has occurred.
          readOnly: true
    OwampSession:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: The session's name. }
        server: { type: string, minLength: 1, maxLength: 300, description: The far host. A name is looked up again from time to time. Mandatory. }
        server-tcp-port: { type: integer, minimum: 1, maximum: 65535, description: The far port., default: 861 }
        address-family:
          type: string
          enum: [ ipv4, ipv6 ]
          description: The family to use when the far host's name has both.
        sender-ip: { $ref: '#/components/schemas/IpAddress', description: "This host's address, in both directions. Without it, the kernel chooses." }
        direction:
          type: string
          enum: [ to, from, both ]
          description: Which way the packets go.
          default: both
        mode:
          type: string
          enum: [ open, unauthenticated, authenticated, encrypted ]
          description: Without it, open mode, or with a key-id the strongest keyed mode offered.
        key-id: { type: string, minLength: 1, maxLength: 80, description: The key for the keyed modes. }
        enabled: { type: boolean, description: Packets flow only while this is true., default: true }
        number-of-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets in one run. Without it the session runs until it is removed. }
        repeat: { type: integer, minimum: 0, maximum: 4294967295, description: Further runs after the first; 4294967295 is for ever., default: 0 }
        repeat-interval: { type: integer, minimum: 0, maximum: 4294967295, description: The pause between runs. (seconds), default: 0 }
        periodic-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The time between packets. Excludes `lambda`, `max-interval`. (decimal64(5), seconds)' }
        lambda: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The mean time between the packets of a Poisson stream. Needed by `max-interval`. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        max-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The longest time between packets. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        padding-length: { type: integer, minimum: 0, maximum: 65000, description: 'Padding in each packet. Without it, as much as makes the packets of both directions equal in size. (octets)' }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of test packets., default: 0 }
        fill-mode: { type: string, enum: [ zero, random ], description: What the padding holds., default: zero }
        pm-index:
          type: array
          items: { type: integer, minimum: 0, maximum: 65535 }
          description: Entries of the Performance Metrics Registry (RFC 8912) to report. They set the stream's fixed parameters.
        measurement-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'The length of each interval in latest and in history. (decimal64(6) 0.1..86400, seconds)', default: '10.0' }
        loss-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'A packet with no reply after this long is lost (Tmax in RFC 6673). (decimal64(6) 0.001..600, seconds)', default: '3.0' }
        assume-synchronized: { type: boolean, description: Trust both clocks even where they do not claim to be synchronised., default: false }
        percentile:
          type: array
          items: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$' }
          description: Ranks of delay to report besides 50, 95 and 99. At most 16. (decimal64(3) 0.001..100)
        label:
          type: array
          items: { $ref: '#/components/schemas/Label' }
          description: Further Prometheus labels on the session's series. At most 16.
        loss-detection: { $ref: '#/components/schemas/LossDetection', description: The early suspicion that drives no-replies. It touches no loss figure. }
        objective: { $ref: '#/components/schemas/Objective', description: 'The figures that a report judges. Loss and delay are those of the round trip, or of the worse direction of a one-way session.' }
        sla: { $ref: '#/components/schemas/Sla', description: 'Availability as ITU-T Y.1563 and MEF 10.3 define it, for reports.' }
        thresholds: { $ref: '#/components/schemas/Thresholds', description: Limits that each closed interval is judged against. }
        results: { $ref: '#/components/schemas/Results', description: What the session has measured., readOnly: true }
        micro-sessions: { type: boolean, description: 'Measure each member link of the group that leads to the peer. The figures are then in member, and results holds only a status.', default: false }
        member:
          type: array
          items: { $ref: '#/components/schemas/Member' }
          description: The member links that micro-sessions measures.
          readOnly: true
    AgentOwamp:
      type: object
      properties:
        server: { $ref: '#/components/schemas/OwampServer', description: "The OWAMP server, which takes its keys from the agent's key-chain. In effect when present, even if empty." }
        session:
          type: array
          items: { $ref: '#/components/schemas/OwampSession' }
          description: A stream of test packets to an OWAMP server, from it, or one each way.
    DomainName: { type: string, minLength: 1, maxLength: 253, pattern: '^(?:((([a-zA-Z0-9_]([a-zA-Z0-9\-_]){0,61})?[a-zA-Z0-9]\.)*([a-zA-Z0-9_]([a-zA-Z0-9\-_]){0,61})?[a-zA-Z0-9]\.?)|\.)$' }
    ProbeDns:
      type: object
      properties:
        query-name: { $ref: '#/components/schemas/DomainName', description: The name to ask for. Mandatory. }
        query-type:
          anyOf: [ { type: string, enum: [ A, AAAA ] }, { type: integer, minimum: 0, maximum: 65535 } ]
          description: The record type to ask for, by name or by number.
          default: A
        udp-port: { type: integer, minimum: 1, maximum: 65535, description: The name server's port., default: 53 }
    ProbeIcmp: { type: object, properties: {} }
    AgentProbe:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: The session's name. }
        dns: { $ref: '#/components/schemas/ProbeDns', description: 'DNS queries over UDP. Excludes `icmp`. In effect when present, even if empty.' }
        icmp: { $ref: '#/components/schemas/ProbeIcmp', description: 'ICMP or ICMPv6 echo. Excludes `dns`. In effect when present, even if empty.' }
        target: { type: string, minLength: 1, maxLength: 300, description: The host that is probed. Mandatory. }
        address-family:
          type: string
          enum: [ ipv4, ipv6 ]
          description: The family to use when the target's name has both.
        sender-ip: { $ref: '#/components/schemas/IpAddress', description: 'The address to send from. Without it, the kernel chooses.' }
        enabled: { type: boolean, description: Packets flow only while this is true., default: true }
        number-of-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets in one run. Without it the session runs until it is removed. }
        repeat: { type: integer, minimum: 0, maximum: 4294967295, description: Further runs after the first; 4294967295 is for ever., default: 0 }
        repeat-interval: { type: integer, minimum: 0, maximum: 4294967295, description: The pause between runs. (seconds), default: 0 }
        periodic-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The time between packets. Excludes `lambda`, `max-interval`. (decimal64(5), seconds)' }
        lambda: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The mean time between the packets of a Poisson stream. Needed by `max-interval`. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        max-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The longest time between packets. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        padding-length: { type: integer, minimum: 0, maximum: 65000, description: 'Padding in each packet. Without it, as much as makes the packets of both directions equal in size. (octets)' }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of test packets., default: 0 }
        fill-mode: { type: string, enum: [ zero, random ], description: What the padding holds., default: zero }
        pm-index:
          type: array
          items: { type: integer, minimum: 0, maximum: 65535 }
          description: Entries of the Performance Metrics Registry (RFC 8912) to report. They set the stream's fixed parameters.
        measurement-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'The length of each interval in latest and in history. (decimal64(6) 0.1..86400, seconds)', default: '10.0' }
        loss-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'A packet with no reply after this long is lost (Tmax in RFC 6673). (decimal64(6) 0.001..600, seconds)', default: '3.0' }
        assume-synchronized: { type: boolean, description: Trust both clocks even where they do not claim to be synchronised., default: false }
        percentile:
          type: array
          items: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$' }
          description: Ranks of delay to report besides 50, 95 and 99. At most 16. (decimal64(3) 0.001..100)
        label:
          type: array
          items: { $ref: '#/components/schemas/Label' }
          description: Further Prometheus labels on the session's series. At most 16.
        loss-detection: { $ref: '#/components/schemas/LossDetection', description: The early suspicion that drives no-replies. It touches no loss figure. }
        objective: { $ref: '#/components/schemas/Objective', description: 'The figures that a report judges. Loss and delay are those of the round trip, or of the worse direction of a one-way session.' }
        sla: { $ref: '#/components/schemas/Sla', description: 'Availability as ITU-T Y.1563 and MEF 10.3 define it, for reports.' }
        thresholds: { $ref: '#/components/schemas/Thresholds', description: Limits that each closed interval is judged against. }
        results: { $ref: '#/components/schemas/Results', description: What the session has measured., readOnly: true }
    MeshMember:
      type: object
      required: [ address ]
      properties:
        address: { $ref: '#/components/schemas/IpAddress', description: The peer's address. }
        node: { type: string, description: The node name that the peer gave. }
        results: { $ref: '#/components/schemas/Results', description: What the session has measured. }
    AgentMesh:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: "The mesh's name, which is also its sessions' name." }
        dns-name: { $ref: '#/components/schemas/DomainName', description: 'A name whose addresses are the peers, such as a headless Service. Excludes `peer`.' }
        peer:
          type: array
          items: { type: string, minLength: 1, maxLength: 300 }
          description: The peers. Excludes `dns-name`.
        reflector-udp-port: { type: integer, minimum: 1, maximum: 65535, description: The port of the peers' STAMP reflectors., default: 862 }
        identity-port: { type: integer, minimum: 1, maximum: 65535, description: The port on which peers serve /identity. Without it their names are not learnt and their goodbyes are not heard. }
        max-peers: { type: integer, minimum: 1, maximum: 65535, description: 'How many peers this agent probes in each address family, at most.', default: 16 }
        stateful-reflector: { type: boolean, description: "The peers' reflectors number their replies, which gives loss each way.", default: true }
        key-id: { type: string, minLength: 1, maxLength: 80, description: Authenticate the packets with this key. }
        refresh-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'How often the peers are looked up. (decimal64(6) 0.1..3600, seconds)', default: '10.0' }
        grace-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'How long a peer that vanished without a goodbye is reported as down. (decimal64(6) 0..31536000, seconds)', default: '300.0' }
        enabled: { type: boolean, description: Packets flow only while this is true., default: true }
        number-of-packets: { type: integer, minimum: 0, maximum: 4294967295, description: Packets in one run. Without it the session runs until it is removed. }
        repeat: { type: integer, minimum: 0, maximum: 4294967295, description: Further runs after the first; 4294967295 is for ever., default: 0 }
        repeat-interval: { type: integer, minimum: 0, maximum: 4294967295, description: The pause between runs. (seconds), default: 0 }
        periodic-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The time between packets. Excludes `lambda`, `max-interval`. (decimal64(5), seconds)' }
        lambda: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The mean time between the packets of a Poisson stream. Needed by `max-interval`. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        max-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,5})?$', description: 'The longest time between packets. Excludes `periodic-interval`. (decimal64(5), seconds)' }
        padding-length: { type: integer, minimum: 0, maximum: 65000, description: 'Padding in each packet. Without it, as much as makes the packets of both directions equal in size. (octets)' }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of test packets., default: 0 }
        fill-mode: { type: string, enum: [ zero, random ], description: What the padding holds., default: zero }
        pm-index:
          type: array
          items: { type: integer, minimum: 0, maximum: 65535 }
          description: Entries of the Performance Metrics Registry (RFC 8912) to report. They set the stream's fixed parameters.
        measurement-interval: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'The length of each interval in latest and in history. (decimal64(6) 0.1..86400, seconds)', default: '10.0' }
        loss-timeout: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'A packet with no reply after this long is lost (Tmax in RFC 6673). (decimal64(6) 0.001..600, seconds)', default: '3.0' }
        assume-synchronized: { type: boolean, description: Trust both clocks even where they do not claim to be synchronised., default: false }
        percentile:
          type: array
          items: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$' }
          description: Ranks of delay to report besides 50, 95 and 99. At most 16. (decimal64(3) 0.001..100)
        label:
          type: array
          items: { $ref: '#/components/schemas/Label' }
          description: Further Prometheus labels on the session's series. At most 16.
        loss-detection: { $ref: '#/components/schemas/LossDetection', description: The early suspicion that drives no-replies. It touches no loss figure. }
        objective: { $ref: '#/components/schemas/Objective', description: 'The figures that a report judges. Loss and delay are those of the round trip, or of the worse direction of a one-way session.' }
        sla: { $ref: '#/components/schemas/Sla', description: 'Availability as ITU-T Y.1563 and MEF 10.3 define it, for reports.' }
        thresholds: { $ref: '#/components/schemas/Thresholds', description: Limits that each closed interval is judged against. }
        last-error: { type: string, description: Why the last look-up failed. The list before it stays in use., readOnly: true }
        member:
          type: array
          items: { $ref: '#/components/schemas/MeshMember' }
          description: A peer that this agent probes.
          readOnly: true
    SystemClock:
      type: object
      properties:
        synchronized: { type: boolean, description: Whether something disciplines the clock. }
        error: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The clock's estimated error. (decimal64(9), seconds)" }
        steps: { type: string, pattern: '^[0-9]+$', description: Steps that were seen since the agent started. (uint64) }
    AgentSystem:
      type: object
      properties:
        version: { type: string, description: The agent's version. }
        node-name: { type: string, description: The name by which this agent is known. }
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When the agent started. }
        socket-driver: { type: string, enum: [ native, dgram ], description: What carries test packets. }
        clock: { $ref: '#/components/schemas/SystemClock', description: 'The wall clock, as the kernel describes it.' }
    AgentMaintenance:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: The window's name. }
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When it begins. Mandatory. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: When it ends. Mandatory. }
        session:
          type: array
          items: { type: string, minLength: 1, maxLength: 253 }
          description: The sessions and meshes that it covers. With none, all. At most 16000.
    Agent:
      type: object
      properties:
        key-chain:
          type: array
          items: { $ref: '#/components/schemas/AgentKeyChain' }
          description: Shared keys for everything in this container. At most 4096.
        limits: { $ref: '#/components/schemas/AgentLimits', description: What peers may take. A source is one IP address. }
        history: { $ref: '#/components/schemas/AgentHistory', description: How much of the past is kept. The finest and the oldest go first. }
        prometheus: { $ref: '#/components/schemas/AgentPrometheus', description: What /metrics exports. }
        link-group:
          type: array
          items: { $ref: '#/components/schemas/AgentLinkGroup' }
          description: The members of an aggregated group, where they are not simply all the links under its master device. At most 256.
        light: { $ref: '#/components/schemas/AgentLight', description: 'TWAMP Light and STAMP, which need no control connection.' }
        owamp: { $ref: '#/components/schemas/AgentOwamp', description: One-way measurement with OWAMP (RFC 4656). }
        probe:
          type: array
          items: { $ref: '#/components/schemas/AgentProbe' }
          description: A stream of ordinary requests, such as DNS queries (RFC 8912). Needs one of `dns`, `icmp`.
        mesh:
          type: array
          items: { $ref: '#/components/schemas/AgentMesh' }
          description: STAMP sessions to a stable subset of a set of agents. Needs one of `dns-name`, `peer`. At most 64.
        system: { $ref: '#/components/schemas/AgentSystem', description: The agent and its host., readOnly: true }
        maintenance:
          type: array
          items: { $ref: '#/components/schemas/AgentMaintenance' }
          description: Planned work, which reports leave out of every figure and verdict. A window may be added afterwards, and applies for as long as it is configured. At most 4096.
    AgentDocument:
      type: object
      required: [ twamp-agent:agent ]
      properties: { twamp-agent:agent: { $ref: '#/components/schemas/Agent' } }
    AgentKeyChainDocument:
      type: object
      required: [ twamp-agent:key-chain ]
      properties:
        twamp-agent:key-chain: { type: array, items: { $ref: '#/components/schemas/AgentKeyChain' }, minItems: 1, maxItems: 1 }
    AgentLimitsDocument:
      type: object
      required: [ twamp-agent:limits ]
      properties: { twamp-agent:limits: { $ref: '#/components/schemas/AgentLimits' } }
    AgentHistoryDocument:
      type: object
      required: [ twamp-agent:history ]
      properties: { twamp-agent:history: { $ref: '#/components/schemas/AgentHistory' } }
    AgentPrometheusDocument:
      type: object
      required: [ twamp-agent:prometheus ]
      properties: { twamp-agent:prometheus: { $ref: '#/components/schemas/AgentPrometheus' } }
    AgentLinkGroupDocument:
      type: object
      required: [ twamp-agent:link-group ]
      properties:
        twamp-agent:link-group: { type: array, items: { $ref: '#/components/schemas/AgentLinkGroup' }, minItems: 1, maxItems: 1 }
    AgentLinkGroupMemberDocument:
      type: object
      required: [ twamp-agent:member ]
      properties:
        twamp-agent:member: { type: array, items: { $ref: '#/components/schemas/LinkGroupMember' }, minItems: 1, maxItems: 1 }
    AgentLightDocument:
      type: object
      required: [ twamp-agent:light ]
      properties: { twamp-agent:light: { $ref: '#/components/schemas/AgentLight' } }
    AgentLightReflectorDocument:
      type: object
      required: [ twamp-agent:reflector ]
      properties:
        twamp-agent:reflector: { type: array, items: { $ref: '#/components/schemas/LightReflector' }, minItems: 1, maxItems: 1 }
    AgentLightSessionDocument:
      type: object
      required: [ twamp-agent:session ]
      properties:
        twamp-agent:session: { type: array, items: { $ref: '#/components/schemas/LightSession' }, minItems: 1, maxItems: 1 }
    AgentLightSessionResultsDocument:
      type: object
      required: [ twamp-agent:results ]
      properties: { twamp-agent:results: { $ref: '#/components/schemas/Results' } }
    AgentOwampDocument:
      type: object
      required: [ twamp-agent:owamp ]
      properties: { twamp-agent:owamp: { $ref: '#/components/schemas/AgentOwamp' } }
    AgentOwampSessionDocument:
      type: object
      required: [ twamp-agent:session ]
      properties:
        twamp-agent:session: { type: array, items: { $ref: '#/components/schemas/OwampSession' }, minItems: 1, maxItems: 1 }
    AgentOwampSessionResultsDocument:
      type: object
      required: [ twamp-agent:results ]
      properties: { twamp-agent:results: { $ref: '#/components/schemas/Results' } }
    AgentProbeDocument:
      type: object
      required: [ twamp-agent:probe ]
      properties:
        twamp-agent:probe: { type: array, items: { $ref: '#/components/schemas/AgentProbe' }, minItems: 1, maxItems: 1 }
    AgentProbeResultsDocument:
      type: object
      required: [ twamp-agent:results ]
      properties: { twamp-agent:results: { $ref: '#/components/schemas/Results' } }
    AgentMeshDocument:
      type: object
      required: [ twamp-agent:mesh ]
      properties:
        twamp-agent:mesh: { type: array, items: { $ref: '#/components/schemas/AgentMesh' }, minItems: 1, maxItems: 1 }
    AgentMeshMemberDocument:
      type: object
      required: [ twamp-agent:member ]
      properties:
        twamp-agent:member: { type: array, items: { $ref: '#/components/schemas/MeshMember' }, minItems: 1, maxItems: 1 }
    AgentMeshMemberResultsDocument:
      type: object
      required: [ twamp-agent:results ]
      properties: { twamp-agent:results: { $ref: '#/components/schemas/Results' } }
    AgentSystemDocument:
      type: object
      required: [ twamp-agent:system ]
      properties: { twamp-agent:system: { $ref: '#/components/schemas/AgentSystem' } }
    AgentMaintenanceDocument:
      type: object
      required: [ twamp-agent:maintenance ]
      properties:
        twamp-agent:maintenance: { type: array, items: { $ref: '#/components/schemas/AgentMaintenance' }, minItems: 1, maxItems: 1 }
    StartSessionInput:
      type: object
      properties: { name: { type: string, description: The name of a session or of a mesh. Mandatory. } }
    StopSessionInput:
      type: object
      properties: { name: { type: string, description: The name of a session or of a mesh. Mandatory. } }
    GetHistoryInterval:
      type: object
      properties:
        name: { type: string, description: The name of a session or of a mesh. Mandatory. }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When the span began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: 'When it ended, or how far it has come.' }
        timestamp-source:
          type: string
          enum: [ hardware, kernel, user ]
          description: Where this host's timestamps were taken.
        synchronized: { type: boolean, description: 'Whether both clocks were synchronised, or assumed so. If not, one-way delay includes the offset between them.' }
        clock-error: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The sum of both ends' Error Estimates, at its greatest. (decimal64(9), seconds)" }
        sent-packets: { type: string, pattern: '^[0-9]+$', description: Packets sent. (uint64) }
        rcv-packets: { type: string, pattern: '^[0-9]+$', description: First copies that came within loss-timeout. (uint64) }
        skipped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that were due and that this host was too busy to send. (uint64) }
        unsent-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the kernel refused to send, as when it has no route. (uint64)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first. (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one. (uint64) }
        late-packets: { type: string, pattern: '^[0-9]+$', description: Replies that came after loss-timeout. Their packets stay lost. (uint64) }
        invalid-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that were malformed, failed their HMAC or answered nothing sent. (uint64)' }
        host-dropped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that reached this host and that it dropped. They are not loss. (uint64) }
        unattributed-lost-packets: { type: string, pattern: '^[0-9]+$', description: Lost packets whose direction cannot be known. (uint64) }
        discarded-delay-samples: { type: string, pattern: '^[0-9]+$', description: 'Replies whose times were impossible, as across a clock step. They count as received, and the impossible delays touch no figure. (uint64)' }
        discarded-delay-reason: { type: string, description: 'One sentence that says what is wrong with the timestamps, if delays are missing because of them.' }
        followed-up-packets: { type: string, pattern: '^[0-9]+$', description: Replies whose send time was replaced by Follow-Up Telemetry. (uint64) }
        error-responses: { type: string, pattern: '^[0-9]+$', description: DNS responses with a non-zero RCODE. They count as received and touch no delay figure. (uint64) }
        false-suspicions: { type: string, pattern: '^[0-9]+$', description: Packets that were suspected lost and then came in time. (uint64) }
        available-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the path was probed and was in no outage. With unavailable-time and unmeasured-time it fills start-time to end-time. (decimal64(9), seconds)' }
        unavailable-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the peer could not be reached. (decimal64(9), seconds)' }
        unmeasured-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time of which nothing is known: a rest between repeats, the set-up of a run, or trouble on this host. (decimal64(9), seconds)' }
        round-trip: { $ref: '#/components/schemas/DirectionSummary', description: To the peer and back. }
        forward: { $ref: '#/components/schemas/Forward', description: Towards the peer. }
        reverse: { $ref: '#/components/schemas/Reverse', description: From the peer. }
        registered-metric:
          type: array
          items: { $ref: '#/components/schemas/RegisteredMetric' }
          description: The registry entries that were asked for (RFC 8912).
    GetHistoryOutput:
      type: object
      properties:
        interval:
          type: array
          items: { $ref: '#/components/schemas/GetHistoryInterval' }
          description: One closed interval.
        next-cursor: { type: string, description: Present when there is a further page. }
    GetHistoryInput:
      type: object
      properties:
        name: { type: string, description: 'The name of a session or of a mesh. Without it, all.' }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        since: { $ref: '#/components/schemas/DateAndTime', description: Only intervals that ended after this. }
        until: { $ref: '#/components/schemas/DateAndTime', description: Only intervals that began before this. }
        cursor: { type: string, description: The next-cursor of the page before. }
        limit: { type: integer, minimum: 1, maximum: 1000, description: 'Intervals on one page, at most.', default: 100 }
    ClearHistoryInput:
      type: object
      properties: { name: { type: string, description: 'The name of a session or of a mesh. Without it, all.' } }
    GetReportMaintenance:
      type: object
      required: [ name ]
      properties:
        name: { type: string, minLength: 1, maxLength: 253, description: The window's name. }
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When it begins. Mandatory. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: When it ends. Mandatory. }
        session:
          type: array
          items: { type: string, minLength: 1, maxLength: 253 }
          description: The sessions and meshes that it covers. With none, all. At most 16000.
    DirectionAvailability:
      type: object
      properties:
        availability: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Absent if loss of unknown direction could change it. (decimal64(9) 0..100, percent)' }
        unavailable-seconds: { type: string, pattern: '^[0-9]+$', description: 'Unavailable seconds that are proven for this direction. (uint64, seconds)' }
        severely-errored-seconds: { type: string, pattern: '^[0-9]+$', description: 'Severely errored seconds that are proven for this direction. (uint64, seconds)' }
    SessionObjective:
      type: object
      required: [ metric ]
      properties:
        metric:
          type: string
          enum: [ availability, loss-ratio, delay, delay-variation ]
          description: The figure that is judged.
        percentile: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,3})?$', description: The rank at which delay or its variation is judged. (decimal64(3) 0.001..100) }
        target: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: What was promised. (decimal64(9)) }
        value: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: What was measured. (decimal64(9)) }
        verdict: { type: string, enum: [ met, missed, unknown ], description: The verdict. }
    SessionOutage:
      type: object
      properties:
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When it began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: When it ended. }
        direction:
          type: string
          enum: [ forward, reverse ]
          description: Present if all its loss is proven to be in one direction.
        reason: { type: string, description: The cause that lasted longest. }
    SessionUnmeasured:
      type: object
      properties:
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When it began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: When it ended. }
        reason: { type: string, description: Why nothing was measured. }
    RoundTripDelay:
      type: object
      properties:
        min: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The least. (decimal64(9), seconds)' }
        mean: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The mean. (decimal64(9), seconds)' }
        max: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest. (decimal64(9), seconds)' }
        p50: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The median, within 1%. (decimal64(9), seconds)' }
        p95: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 95th percentile, within 1%. (decimal64(9), seconds)' }
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile, within 1%. (decimal64(9), seconds)' }
    RoundTripPdv:
      type: object
      properties:
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile. (decimal64(9), seconds)' }
    StepFigures:
      type: object
      properties:
        lost-packets: { type: string, pattern: '^[0-9]+$', description: Packets that the network lost. (uint64) }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Lost packets among those whose fate is known. (decimal64(9) 0..100, percent)' }
        delay: { $ref: '#/components/schemas/RoundTripDelay', description: 'Delay. One direction has it only between synchronised clocks, and has percentiles only in a one-way session.' }
        pdv: { $ref: '#/components/schemas/RoundTripPdv', description: Delay above the least delay. }
    ForwardDelay:
      type: object
      properties:
        min: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The least. (decimal64(9), seconds)' }
        mean: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The mean. (decimal64(9), seconds)' }
        max: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest. (decimal64(9), seconds)' }
        p50: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The median, within 1%. (decimal64(9), seconds)' }
        p95: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 95th percentile, within 1%. (decimal64(9), seconds)' }
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile, within 1%. (decimal64(9), seconds)' }
    ForwardPdv:
      type: object
      properties:
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile. (decimal64(9), seconds)' }
    StepForward:
      type: object
      properties:
        lost-packets: { type: string, pattern: '^[0-9]+$', description: Packets that the network lost. (uint64) }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Lost packets among those whose fate is known. (decimal64(9) 0..100, percent)' }
        delay: { $ref: '#/components/schemas/ForwardDelay', description: 'Delay. One direction has it only between synchronised clocks, and has percentiles only in a one-way session.' }
        pdv: { $ref: '#/components/schemas/ForwardPdv', description: Delay above the least delay. }
    ReverseDelay:
      type: object
      properties:
        min: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The least. (decimal64(9), seconds)' }
        mean: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The mean. (decimal64(9), seconds)' }
        max: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The greatest. (decimal64(9), seconds)' }
        p50: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The median, within 1%. (decimal64(9), seconds)' }
        p95: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 95th percentile, within 1%. (decimal64(9), seconds)' }
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile, within 1%. (decimal64(9), seconds)' }
    ReversePdv:
      type: object
      properties:
        p99: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The 99th percentile. (decimal64(9), seconds)' }
    StepReverse:
      type: object
      properties:
        lost-packets: { type: string, pattern: '^[0-9]+$', description: Packets that the network lost. (uint64) }
        loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Lost packets among those whose fate is known. (decimal64(9) 0..100, percent)' }
        delay: { $ref: '#/components/schemas/ReverseDelay', description: 'Delay. One direction has it only between synchronised clocks, and has percentiles only in a one-way session.' }
        pdv: { $ref: '#/components/schemas/ReversePdv', description: Delay above the least delay. }
    SessionStep:
      type: object
      properties:
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When it began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: When it ended. }
        available-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'As in the summary. (decimal64(9), seconds)' }
        unavailable-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'As in the summary. It also shows outages that are too short for sla/consecutive. (decimal64(9), seconds)' }
        unmeasured-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'As in the summary, with the time in maintenance. (decimal64(9), seconds)' }
        availability: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Available seconds among the available and unavailable ones, never rounded up. (decimal64(9) 0..100, percent)' }
        available-seconds: { type: string, pattern: '^[0-9]+$', description: 'Measured seconds outside unavailable time. (uint64, seconds)' }
        unavailable-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds from the first of sla/consecutive severely errored seconds in a row, up to the first of as many good ones. (uint64, seconds)' }
        severely-errored-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds with more loss than sla/severe-loss-ratio, in available and in unavailable time. (uint64, seconds)' }
        excluded-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds in maintenance windows. (uint64, seconds)' }
        unmeasured-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds in which the session did not measure, or of which nothing is stored. (uint64, seconds)' }
        sent-packets: { type: string, pattern: '^[0-9]+$', description: Packets sent. (uint64) }
        rcv-packets: { type: string, pattern: '^[0-9]+$', description: First copies that came within loss-timeout. (uint64) }
        coarse: { type: boolean, description: True if the figures of packets include a roll-up that reaches into other steps. It counts in the step that holds its middle. }
        round-trip: { $ref: '#/components/schemas/StepFigures', description: To the peer and back. }
        forward: { $ref: '#/components/schemas/StepForward', description: Towards the peer. }
        reverse: { $ref: '#/components/schemas/StepReverse', description: From the peer. }
    GetReportSession:
      type: object
      properties:
        name: { type: string, description: The name of a session or of a mesh. Mandatory. }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        removed: { type: boolean, description: True if it is not configured any more. }
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When the span began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: 'When it ended, or how far it has come.' }
        timestamp-source:
          type: string
          enum: [ hardware, kernel, user ]
          description: Where this host's timestamps were taken.
        synchronized: { type: boolean, description: 'Whether both clocks were synchronised, or assumed so. If not, one-way delay includes the offset between them.' }
        clock-error: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The sum of both ends' Error Estimates, at its greatest. (decimal64(9), seconds)" }
        sent-packets: { type: string, pattern: '^[0-9]+$', description: Packets sent. (uint64) }
        rcv-packets: { type: string, pattern: '^[0-9]+$', description: First copies that came within loss-timeout. (uint64) }
        skipped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that were due and that this host was too busy to send. (uint64) }
        unsent-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the kernel refused to send, as when it has no route. (uint64)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first. (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one. (uint64) }
        late-packets: { type: string, pattern: '^[0-9]+$', description: Replies that came after loss-timeout. Their packets stay lost. (uint64) }
        invalid-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that were malformed, failed their HMAC or answered nothing sent. (uint64)' }
        host-dropped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that reached this host and that it dropped. They are not loss. (uint64) }
        unattributed-lost-packets: { type: string, pattern: '^[0-9]+$', description: Lost packets whose direction cannot be known. (uint64) }
        discarded-delay-samples: { type: string, pattern: '^[0-9]+$', description: 'Replies whose times were impossible, as across a clock step. They count as received, and the impossible delays touch no figure. (uint64)' }
        discarded-delay-reason: { type: string, description: 'One sentence that says what is wrong with the timestamps, if delays are missing because of them.' }
        followed-up-packets: { type: string, pattern: '^[0-9]+$', description: Replies whose send time was replaced by Follow-Up Telemetry. (uint64) }
        error-responses: { type: string, pattern: '^[0-9]+$', description: DNS responses with a non-zero RCODE. They count as received and touch no delay figure. (uint64) }
        false-suspicions: { type: string, pattern: '^[0-9]+$', description: Packets that were suspected lost and then came in time. (uint64) }
        available-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the path was probed and was in no outage. With unavailable-time and unmeasured-time it fills start-time to end-time. (decimal64(9), seconds)' }
        unavailable-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the peer could not be reached. (decimal64(9), seconds)' }
        unmeasured-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time of which nothing is known: a rest between repeats, the set-up of a run, or trouble on this host. (decimal64(9), seconds)' }
        round-trip: { $ref: '#/components/schemas/DirectionSummary', description: To the peer and back. }
        forward: { $ref: '#/components/schemas/Forward', description: Towards the peer. }
        reverse: { $ref: '#/components/schemas/Reverse', description: From the peer. }
        registered-metric:
          type: array
          items: { $ref: '#/components/schemas/RegisteredMetric' }
          description: The registry entries that were asked for (RFC 8912).
        availability: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Available seconds among the available and unavailable ones, never rounded up. (decimal64(9) 0..100, percent)' }
        available-seconds: { type: string, pattern: '^[0-9]+$', description: 'Measured seconds outside unavailable time. (uint64, seconds)' }
        unavailable-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds from the first of sla/consecutive severely errored seconds in a row, up to the first of as many good ones. (uint64, seconds)' }
        severely-errored-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds with more loss than sla/severe-loss-ratio, in available and in unavailable time. (uint64, seconds)' }
        excluded-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds in maintenance windows. (uint64, seconds)' }
        unmeasured-seconds: { type: string, pattern: '^[0-9]+$', description: 'Seconds in which the session did not measure, or of which nothing is stored. (uint64, seconds)' }
        forward-availability: { $ref: '#/components/schemas/DirectionAvailability', description: 'Towards the peer, if the session can tell directions apart.' }
        reverse-availability: { $ref: '#/components/schemas/DirectionAvailability', description: 'From the peer, if the session can tell directions apart.' }
        consecutive: { type: integer, minimum: 0, maximum: 4294967295, description: The sla/consecutive that was applied. (seconds) }
        severe-loss-ratio: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The session's sla/severe-loss-ratio. (decimal64(9) 0..100, percent)" }
        omitted-seconds: { type: string, pattern: '^[0-9]+$', description: 'Measured time whose packets are in no figure, because they are stored only together with packets outside the range or in maintenance. (uint64, seconds)' }
        approximate: { type: boolean, description: 'True if the range holds intervals that were stored without distributions and spans. Percentiles are then absent, and an outage is placed only to within an interval.' }
        objectives-met: { type: boolean, description: 'True if every objective is met, false if one is missed. Absent without objectives, or while one cannot be judged.' }
        objective:
          type: array
          items: { $ref: '#/components/schemas/SessionObjective' }
          description: Each objective, and how the session fared.
        outage-count: { type: string, pattern: '^[0-9]+$', description: How many outages there were. (uint64) }
        outage:
          type: array
          items: { $ref: '#/components/schemas/SessionOutage' }
          description: Unavailable time, in order. Of more than 1000 outages, the longest.
        unmeasured:
          type: array
          items: { $ref: '#/components/schemas/SessionUnmeasured' }
          description: Unmeasured time, in order. Of more than 1000 stretches, the longest.
        step:
          type: array
          items: { $ref: '#/components/schemas/SessionStep' }
          description: Each step of the range, in order.
    GetReportOutput:
      type: object
      properties:
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When it began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: When it ended. }
        stored-since: { $ref: '#/components/schemas/DateAndTime', description: The oldest time that is stored of any session. }
        maintenance:
          type: array
          items: { $ref: '#/components/schemas/GetReportMaintenance' }
          description: The windows that touch the range. With a name, those of that session.
        session:
          type: array
          items: { $ref: '#/components/schemas/GetReportSession' }
          description: One session, member of a mesh or member link.
    GetReportInput:
      type: object
      properties:
        name: { type: string, description: 'The name of a session or of a mesh. Without it, all.' }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        since: { $ref: '#/components/schemas/DateAndTime', description: The start of the range. A second of the clock counts in the range in which it ends. Mandatory. }
        until: { $ref: '#/components/schemas/DateAndTime', description: 'Its end. By default, and at the latest, the present.' }
        step: { type: integer, minimum: 1, maximum: 4294967295, description: 'Also report each stretch of this length, counted from since. (seconds)' }
        figures: { type: boolean, description: 'False leaves out the figures of packets, which is quicker.', default: true }
    GetEventsEvent:
      type: object
      properties:
        time: { $ref: '#/components/schemas/DateAndTime', description: 'When it happened, or began.' }
        kind:
          type: string
          enum: [ agent-start, agent-stop, status-change, threshold-crossing, outage ]
          description: What happened.
        name: { type: string, description: The session or mesh. }
        member: { type: string, description: 'The member of the mesh, or the member link.' }
        status:
          type: string
          enum: [ pending, running, no-replies, unreachable, finished, stopped, failed ]
          description: The new status.
        reason: { type: string, description: The cause of the status or of the outage. }
        metric:
          type: string
          enum: [ loss-ratio, delay, delay-variation ]
          description: The figure that the threshold watches.
        crossed: { type: boolean, description: 'True when it was crossed, false when it cleared.' }
        value: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: The figure in the interval that decided it. (decimal64(9)) }
        level: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: The raise or clear level that it passed. (decimal64(9)) }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: 'When the outage ended, or how far it has come.' }
        direction:
          type: string
          enum: [ forward, reverse ]
          description: The outage's direction, if it is proven.
    GetEventsOutput:
      type: object
      properties:
        event: { type: array, items: { $ref: '#/components/schemas/GetEventsEvent' }, description: One event. }
        more-events: { type: boolean, description: True if the range has older events than these. }
    GetEventsInput:
      type: object
      properties:
        name: { type: string, description: 'The name of a session or of a mesh. Without it, all.' }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        since: { $ref: '#/components/schemas/DateAndTime', description: The start of the range. A second of the clock counts in the range in which it ends. Mandatory. }
        until: { $ref: '#/components/schemas/DateAndTime', description: 'Its end. By default, and at the latest, the present.' }
        limit: { type: integer, minimum: 1, maximum: 10000, description: 'Events in the answer, at most.', default: 100 }
    AssessCapacityTest:
      type: object
      required: [ name ]
      properties:
        name: { type: string, enum: [ paced, bursts, standing-queue ], description: Which test. }
        outcome: { type: string, enum: [ pass, fail, inconclusive ], description: Its outcome. }
        burst-size: { type: integer, minimum: 0, maximum: 4294967295, description: Packets in each burst. }
        headway: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The time from one burst to the next. (decimal64(9), seconds)' }
        duration: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'How long it sent. (decimal64(9), seconds)' }
        queue-delay: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'How far the round trip stood above its least when the test ended. For standing-queue, how far it rose within a burst. (decimal64(9), seconds)' }
        packets: { type: string, pattern: '^[0-9]+$', description: Packets whose fate the network decided. (uint64) }
        lost-packets: { type: string, pattern: '^[0-9]+$', description: 'Those that were lost, either way. (uint64)' }
        congestion-marked-packets: { type: string, pattern: '^[0-9]+$', description: Those that ECN marked. (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Those overtaken by more than a quarter of target-rtt (section 7.3). (uint64) }
        host-dropped-packets: { type: string, pattern: '^[0-9]+$', description: Replies that this host dropped. They are no marks. (uint64) }
        sent-rate: { type: integer, minimum: 0, maximum: 4294967295, description: The rate at which packets left. (packets a second) }
    AssessCapacityOutput:
      type: object
      properties:
        outcome: { type: string, enum: [ pass, fail, inconclusive ], description: The verdict on the path. }
        explanation: { type: string, description: 'A sentence that says why, and what to do.' }
        unmet-condition:
          type: string
          enum: [ round-trip, mtu, rate, loss, bursts, standing-queue ]
          description: The condition of section 4.2 that failed, or that was not shown.
        target-window-size: { type: integer, minimum: 0, maximum: 4294967295, description: The window that TCP needs (section 5.2). (packets) }
        target-run-length: { type: string, pattern: '^[0-9]+$', description: 'The packets that must arrive between two marks. (uint64, packets)' }
        required-run-length: { type: string, pattern: '^[0-9]+$', description: "The same for this path, given loss-share and TCP's timeouts. (uint64, packets)" }
        round-trip-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'The least round trip of the idle path. (decimal64(9), seconds)' }
        ecn-capable: { type: boolean, description: Whether test packets were ECT(0). They are where the reflector reports the marks that they get; elsewhere congestion must show as loss. }
        test:
          type: array
          items: { $ref: '#/components/schemas/AssessCapacityTest' }
          description: The evidence of each test that ran, up to the packet that decided it.
    AssessCapacityInput:
      type: object
      properties:
        reflector: { type: string, minLength: 1, maxLength: 300, description: The far host. Mandatory. }
        port: { type: integer, minimum: 1, maximum: 65535, description: "Its TWAMP server's TCP port, or its reflector's UDP port.", default: 862 }
        protocol:
          type: string
          enum: [ twamp, twamp-light, stamp ]
          description: The protocol that is spoken.
          default: twamp
        address-family:
          type: string
          enum: [ ipv4, ipv6 ]
          description: The family to use when the far host's name has both.
        sender-ip: { $ref: '#/components/schemas/IpAddress', description: The address to send from. }
        stateful-reflector: { type: boolean, description: The Light or STAMP reflector numbers its replies itself., default: false }
        key-id: { type: string, minLength: 1, maxLength: 80, description: "A key of the TWAMP client's key-chain, or for STAMP of the agent's." }
        mode: { type: string, description: 'The TWAMP modes to accept. By default, the strongest that the key allows. (any of `unauthenticated`, `authenticated`, `encrypted`, `unauth-test-encrypt-control`, `individual-session-control`, `reflect-octets`, `symmetrical-size`, `IKEv2Derived`)' }
        test-packet-dscp: { type: integer, minimum: 0, maximum: 63, description: The DSCP of test packets., default: 0 }
        target-rate: { type: string, pattern: '^[0-9]+$', description: 'The payload rate that the application needs. Mandatory. (uint64 1000..1000000000, bits a second)' }
        target-rtt: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: "The round trip of the application's whole path. Mandatory. (decimal64(6) 0.0001..3, seconds)" }
        target-mtu: { type: integer, minimum: 576, maximum: 65000, description: The size of its IP packets. (octets), default: 1500 }
        header-overhead: { type: integer, minimum: 0, maximum: 256, description: IP and TCP headers in each packet. (octets), default: 64 }
        derate: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,4})?$', description: The share of a window in each burst (section 8.5.1). (decimal64(4) 0.0001..1), default: '1.0' }
        loss-share: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,4})?$', description: This path's share of the end-to-end loss budget (section 9). (decimal64(4) 0.0001..1), default: '1.0' }
        alpha: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,4})?$', description: The accepted chance of a wrong fail. (decimal64(4) 0.0001..0.25), default: '0.05' }
        beta: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,4})?$', description: The accepted chance of a wrong pass. (decimal64(4) 0.0001..0.25), default: '0.05' }
        min-duration: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'How long the paced test and the burst test must each send to pass. A token bucket that lasts longer than both is not seen. (decimal64(6) 0.1..600, seconds)', default: '10.0' }
        max-duration: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,6})?$', description: 'How long each test may send. (decimal64(6) 0.1..600, seconds)', default: '30.0' }
    Datastore:
      type: object
      properties:
        ietf-twamp:twamp: { $ref: '#/components/schemas/Twamp', description: 'Full TWAMP (RFC 5357), one container for each role.' }
        twamp-agent:agent: { $ref: '#/components/schemas/Agent', description: Everything that ietf-twamp does not cover. }
    Error:
      type: object
      properties:
        error-type: { type: string, enum: [ transport, rpc, protocol, application ], description: Mandatory. }
        error-tag: { type: string, description: Mandatory. }
        error-app-tag: { type: string }
        error-path: { type: string }
        error-message: { type: string }
        error-info: { type: object }
    Errors:
      type: object
      properties: { error: { type: array, items: { $ref: '#/components/schemas/Error' } } }
    YangPatchEdit:
      type: object
      required: [ edit-id ]
      properties:
        edit-id: { type: string }
        operation:
          type: string
          enum: [ create, delete, insert, merge, move, replace, remove ]
          description: Mandatory.
        target: { type: string, description: Mandatory. }
        point: { type: string, description: Only when `(../operation = 'insert' or ../operation = 'move') and (../where = 'before' or ../where = 'after')`. }
        where:
          type: string
          enum: [ before, after, first, last ]
          description: Only when `../operation = 'insert' or ../operation = 'move'`.
          default: last
        value: { type: object }
    YangPatch:
      type: object
      properties:
        patch-id: { type: string, description: Mandatory. }
        comment: { type: string }
        edit: { type: array, items: { $ref: '#/components/schemas/YangPatchEdit' } }
    IntervalResult:
      type: object
      properties:
        name: { type: string, description: The name of a session or of a mesh. Mandatory. }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        start-time: { $ref: '#/components/schemas/DateAndTime', description: When the span began. }
        end-time: { $ref: '#/components/schemas/DateAndTime', description: 'When it ended, or how far it has come.' }
        timestamp-source:
          type: string
          enum: [ hardware, kernel, user ]
          description: Where this host's timestamps were taken.
        synchronized: { type: boolean, description: 'Whether both clocks were synchronised, or assumed so. If not, one-way delay includes the offset between them.' }
        clock-error: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: "The sum of both ends' Error Estimates, at its greatest. (decimal64(9), seconds)" }
        sent-packets: { type: string, pattern: '^[0-9]+$', description: Packets sent. (uint64) }
        rcv-packets: { type: string, pattern: '^[0-9]+$', description: First copies that came within loss-timeout. (uint64) }
        skipped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that were due and that this host was too busy to send. (uint64) }
        unsent-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that the kernel refused to send, as when it has no route. (uint64)' }
        duplicate-packets: { type: string, pattern: '^[0-9]+$', description: Copies after the first. (uint64) }
        reordered-packets: { type: string, pattern: '^[0-9]+$', description: Packets that arrived after a later one. (uint64) }
        late-packets: { type: string, pattern: '^[0-9]+$', description: Replies that came after loss-timeout. Their packets stay lost. (uint64) }
        invalid-packets: { type: string, pattern: '^[0-9]+$', description: 'Packets that were malformed, failed their HMAC or answered nothing sent. (uint64)' }
        host-dropped-packets: { type: string, pattern: '^[0-9]+$', description: Packets that reached this host and that it dropped. They are not loss. (uint64) }
        unattributed-lost-packets: { type: string, pattern: '^[0-9]+$', description: Lost packets whose direction cannot be known. (uint64) }
        discarded-delay-samples: { type: string, pattern: '^[0-9]+$', description: 'Replies whose times were impossible, as across a clock step. They count as received, and the impossible delays touch no figure. (uint64)' }
        discarded-delay-reason: { type: string, description: 'One sentence that says what is wrong with the timestamps, if delays are missing because of them.' }
        followed-up-packets: { type: string, pattern: '^[0-9]+$', description: Replies whose send time was replaced by Follow-Up Telemetry. (uint64) }
        error-responses: { type: string, pattern: '^[0-9]+$', description: DNS responses with a non-zero RCODE. They count as received and touch no delay figure. (uint64) }
        false-suspicions: { type: string, pattern: '^[0-9]+$', description: Packets that were suspected lost and then came in time. (uint64) }
        available-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the path was probed and was in no outage. With unavailable-time and unmeasured-time it fills start-time to end-time. (decimal64(9), seconds)' }
        unavailable-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time in which the peer could not be reached. (decimal64(9), seconds)' }
        unmeasured-time: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: 'Time of which nothing is known: a rest between repeats, the set-up of a run, or trouble on this host. (decimal64(9), seconds)' }
        round-trip: { $ref: '#/components/schemas/DirectionSummary', description: To the peer and back. }
        forward: { $ref: '#/components/schemas/Forward', description: Towards the peer. }
        reverse: { $ref: '#/components/schemas/Reverse', description: From the peer. }
        registered-metric:
          type: array
          items: { $ref: '#/components/schemas/RegisteredMetric' }
          description: The registry entries that were asked for (RFC 8912).
    StatusChange:
      type: object
      properties:
        name: { type: string, description: The name of a session or of a mesh. Mandatory. }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        status:
          type: string
          enum: [ pending, running, no-replies, unreachable, finished, stopped, failed ]
          description: What the session is doing.
        last-error: { type: string, description: 'One sentence that names why packets do not flow, or why they give no delay.' }
        previous-status:
          type: string
          enum: [ pending, running, no-replies, unreachable, finished, stopped, failed ]
          description: The status before.
    ThresholdCrossing:
      type: object
      properties:
        name: { type: string, description: The name of a session or of a mesh. Mandatory. }
        member: { type: string, description: 'The address of one member of a mesh, or the name of a member link.' }
        metric:
          type: string
          enum: [ loss-ratio, delay, delay-variation ]
          description: The figure that is watched.
        crossed: { type: boolean, description: 'True when it is crossed, false when it clears.' }
        value: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: The figure in the interval that decided it. (decimal64(9)) }
        level: { type: string, pattern: '^-?[0-9]+(\.[0-9]{1,9})?$', description: The raise or clear level that it passed. (decimal64(9)) }
    Notification:
      type: object
      required: [ eventTime ]
      properties:
        eventTime: { type: string, format: date-time }
        twamp-agent:interval-result: { $ref: '#/components/schemas/IntervalResult', description: A measurement interval has closed. }
        twamp-agent:status-change: { $ref: '#/components/schemas/StatusChange', description: A session's status has changed. }
        twamp-agent:threshold-crossing: { $ref: '#/components/schemas/ThresholdCrossing', description: 'A threshold was crossed, or has cleared.' }
