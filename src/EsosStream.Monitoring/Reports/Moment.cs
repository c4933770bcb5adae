using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring.Events;

namespace EsosStream.Monitoring.Reports;

/// <summary>A time in a report: in JSON, an ISO 8601 string in UTC, or for a log of elapsed times a number.</summary>
[JsonConverter(typeof(Converter))]
public readonly record struct Moment(double Tick, bool Elapsed)
{
    public override string ToString() => Elapsed ? $"{Tick:G10}" : $"{Ticks.ToUtc(Tick):yyyy-MM-dd HH:mm:ss} UTC";

    internal sealed class Converter : JsonConverter<Moment>
    {
        public override Moment Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number
                ? new(reader.GetDouble(), true)
                : new(Ticks.From(reader.GetDateTimeOffset()), false);

        public override void Write(Utf8JsonWriter writer, Moment value, JsonSerializerOptions options)
        {
            if (value.Elapsed)
            {
                writer.WriteNumberValue(value.Tick);
            }
            else
            {
                writer.WriteStringValue(Ticks.ToUtc(value.Tick));
            }
        }
    }
}
