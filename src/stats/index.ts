export { blankReply, type ProbeSink, type Reply, type TimestampSource } from './probe-sink.js';
