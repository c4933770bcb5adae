using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Reports;

/// <summary>A time in a report: in JSON, an ISO 8601 string in UTC, or for a log of elapsed times a number.</summary>
[JsonConverter(typeof(Converter))]
public readonly record struct Moment(Instant Time, bool Elapsed)
{
    public override string ToString() => Elapsed ? $"{Time.Ticks:G10}" : $"{Time.ToUtc():yyyy-MM-dd HH:mm:ss} UTC";

    internal sealed class Converter : JsonConverter<Moment>
    {
        public override Moment Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number
                ? new(new Instant(reader.GetDouble()), true)
                : new(Instant.From(reader.GetDateTimeOffset()), false);

        public override void Write(Utf8JsonWriter writer, Moment value, JsonSerializerOptions options)
        {
            if (value.Elapsed)
            {
                writer.WriteNumberValue(value.Time.Ticks);
            }
            else
            {
                writer.WriteStringValue(value.Time.ToUtc());
            }
        }
    }
}
