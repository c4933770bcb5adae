using Confluent.Kafka;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// librdkafka repeats itself for as long as a broker is away, so only what the operator asked for with <c>debug</c> is
/// shown.
/// </summary>
internal static partial class KafkaLog
{
    public static void Write(ILogger logger, LogMessage message)
    {
        LogLevel level = message.Level == SyslogLevel.Debug ? LogLevel.Information : LogLevel.Debug;
        Log(logger, level, message.Facility, message.Message);
    }

    [LoggerMessage("librdkafka {Facility}: {Text}")]
    private static partial void Log(ILogger logger, LogLevel level, string facility, string text);
}
