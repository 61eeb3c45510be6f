# The part of openapi.yaml that does not come from the model.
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
servers:
  - url: /
    description: The agent that serves this file.
security: [{}, basic: [], bearer: [], certificate: []]
tags:
  - name: datastore
    description: The whole of the configuration and state.
  - name: ietf-twamp
    description: Full TWAMP, as RFC 8913 models it.
  - name: twamp-agent
    description: Everything that ietf-twamp does not cover.
  - name: operations
    description: Actions that change no configuration.
  - name: monitoring
    description: Metrics, health and events.
paths:
  /metrics:
    get:
      operationId: getMetrics
      summary: Read the Prometheus metrics
      tags: [monitoring]
      responses:
        200:
          description: The metrics, in the text exposition format.
          content: { text/plain: { schema: { type: string } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /healthz:
    get:
      operationId: getHealth
      summary: Ask whether the packet engine works
      tags: [monitoring]
      security: []
      responses:
        200: { description: It works. }
        4XX: { $ref: '#/components/responses/Refused' }
        503: { description: It has stalled. }
  /readyz:
    get:
      operationId: getReadiness
      summary: Ask whether the agent is ready
      tags: [monitoring]
      security: []
      responses:
        200: { description: It is ready. }
        4XX: { $ref: '#/components/responses/Refused' }
        503: { description: It is not. }
  /restconf/streams/NETCONF/json:
    get:
      operationId: streamEvents
      summary: Follow the notifications
      tags: [monitoring]
      responses:
        200:
          description: Server-sent events. The schema is that of each event's data.
          content:
            text/event-stream:
              schema:
                type: object
                properties:
                  ietf-restconf:notification: { $ref: '#/components/schemas/Notification' }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/yang/{file}:
    get:
      operationId: getModule
      summary: Download one of the agent's own YANG modules
      tags: [datastore]
      parameters:
        - name: file
          in: path
          required: true
          description: NAME@REVISION.yang, as the YANG library lists it.
          schema: { type: string }
      responses:
        200:
          description: The module.
          content: { application/yang: { schema: { type: string } } }
        4XX: { $ref: '#/components/responses/Refused' }
  /restconf/data:
    get:
      operationId: getDatastore
      summary: Read everything
      tags: [datastore]
      parameters:
        - $ref: '#/components/parameters/content'
        - $ref: '#/components/parameters/depth'
        - $ref: '#/components/parameters/fields'
        - $ref: '#/components/parameters/with-defaults'
      responses:
        200:
          description: The datastore, which also holds the YANG library and RESTCONF's own state.
          content:
            application/yang-data+json: &datastore
              schema:
                type: object
                required: [ietf-restconf:data]
                properties:
                  ietf-restconf:data: { $ref: '#/components/schemas/Datastore' }
        4XX: { $ref: '#/components/responses/Refused' }
    put:
      operationId: putDatastore
      summary: Replace the whole configuration
      tags: [datastore]
      requestBody:
        required: true
        content: { application/yang-data+json: *datastore }
      responses:
        204: { $ref: '#/components/responses/Changed' }
        4XX: { $ref: '#/components/responses/Refused' }
    patch:
      operationId: patchDatastore
      summary: Merge into the configuration, or make several edits as one
      tags: [datastore]
      requestBody:
        required: true
        content:
          application/yang-data+json: *datastore
          application/yang-patch+json:
            schema:
              type: object
              required: [ietf-yang-patch:yang-patch]
              properties:
                ietf-yang-patch:yang-patch: { $ref: '#/components/schemas/YangPatch' }
      responses:
        200:
          description: The YANG Patch was applied; the body is its yang-patch-status.
          content: { application/yang-data+json: { schema: { type: object } } }
        204: { $ref: '#/components/responses/Changed' }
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
      schema: { type: string, enum: [config, nonconfig, all], default: all }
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
      schema: { type: string, enum: [explicit, trim, report-all, report-all-tagged] }
  responses:
    Created:
      description: The resource was created and stored.
      headers:
        Location: { description: Its path., schema: { type: string } }
    Changed:
      description: The edit was made and stored.
    Refused:
      description: The request was refused, and nothing changed.
      content:
        application/yang-data+json:
          schema:
            type: object
            properties:
              ietf-restconf:errors: { $ref: '#/components/schemas/Errors' }
