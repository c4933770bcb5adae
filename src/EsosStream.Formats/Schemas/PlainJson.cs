using System.Globalization;
using System.Text;
using System.Text.Json;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Schemas;

/// <summary>Writes the JSON that every encoding is turned into.</summary>
internal static class PlainJson
{
    public static JsonWriterOptions Options { get; } = new() { Encoder = Monitoring.Json.Options.Encoder };

    /// <summary>With arrays of nothing, a few bytes can stand for any amount of JSON.</summary>
    /// <exception cref="FormatException">There is none.</exception>
    public static void RequireRoom(this Utf8JsonWriter json)
    {
        if (json.CurrentDepth >= Limits.Depth - 1)
        {
            throw new FormatException($"it is nested more than {Limits.Depth} deep");
        }

        if (json.BytesCommitted + json.BytesPending > Limits.MessageBytes)
        {
            throw new FormatException($"as JSON it is larger than {Limits.MessageBytes >> 20} MiB");
        }
    }

    public static void Write(this Utf8JsonWriter json, Cell value)
    {
        if (value.Kind == CellKind.Number)
        {
            json.WriteRawValue(value.Text, skipInputValidation: true);
        }
        else
        {
            json.WriteStringValue(value.Text);
        }
    }

    public static void Write(this Utf8JsonWriter json, long number, LogicalType? type)
    {
        if (type is null or { Kind: LogicalKind.Decimal })
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.Write(type.Read(number));
        }
    }

    public static void Write(this Utf8JsonWriter json, double number, LogicalType? type)
    {
        if (!double.IsFinite(number))
        {
            json.WriteNullValue();
        }
        else if (type is null)
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.Write(type.Read(new Cell(CellKind.Number, number.ToString(CultureInfo.InvariantCulture))));
        }
    }

    // A float goes by its shortest digits, so that 0.1 is not above 0.1.
    public static void WriteFloat(this Utf8JsonWriter json, float number) =>
        json.Write(double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture), null);

    // Bytes that are not UTF-8 become replacement characters, which no name may hold.
    public static void WriteText(this Utf8JsonWriter json, ReadOnlySpan<byte> utf8, LogicalType? type)
    {
        var text = new Cell(CellKind.Text, Encoding.UTF8.GetString(utf8));
        json.Write(type is null or { Kind: LogicalKind.Decimal } ? text : type.Read(text));
    }

    public static void WriteBytes(this Utf8JsonWriter json, ReadOnlySpan<byte> bytes, LogicalType? type)
    {
        if (type is { Kind: LogicalKind.Decimal })
        {
            json.Write(Decimals.Of(bytes, type.Scale));
        }
        else
        {
            json.WriteBase64StringValue(bytes);
        }
    }
}
