using System.Globalization;
using System.Numerics;
using System.Text.Json;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Schemas;

/// <summary>Decimals as every encoding has them: the bytes of a big-endian integer, and a scale.</summary>
internal static class Decimals
{
    private const int MostBytes = 64;
    private const int MostDigits = 160;

    /// <summary>With all its digits, since it may be a key.</summary>
    public static Cell Of(ReadOnlySpan<byte> unscaled, int scale)
    {
        if (unscaled.Length > MostBytes || scale is < -MostDigits or > MostDigits)
        {
            return new(CellKind.Text, $"a decimal of more than {MostDigits} digits");
        }

        BigInteger whole = new BigInteger(unscaled, isBigEndian: true) * BigInteger.Pow(10, Math.Max(0, -scale));
        int point = Math.Max(0, scale);
        string digits = BigInteger.Abs(whole).ToString(CultureInfo.InvariantCulture).PadLeft(point + 1, '0');
        string number = $"{(whole < 0 ? "-" : "")}{digits[..^point]}.{digits[^point..]}";
        return new(CellKind.Number, number.TrimEnd('0').TrimEnd('.'));
    }

    /// <summary>The text itself if it is not base64.</summary>
    public static Cell FromBase64(ReadOnlySpan<char> text, int scale)
    {
        Span<byte> bytes = stackalloc byte[MostBytes];
        return Convert.TryFromBase64Chars(text, bytes, out int length) && length > 0
            ? Of(bytes[..length].ToArray(), scale)
            : new(CellKind.Text, text);
    }

    /// <summary>
    /// Debezium's <c>{"scale":2,"value":"APo="}</c>, which needs no schema. Absent for any other object.
    /// </summary>
    /// <param name="reader">At the object's start. The caller's does not move.</param>
    public static Cell OfVariableScale(Utf8JsonReader reader)
    {
        (int? scale, string? value) = (null, null);
        for (int member = 0; member < 2 && reader.Read() && reader.TokenType == JsonTokenType.PropertyName; member++)
        {
            ReadOnlySpan<byte> name = reader.ValueSpan;
            JsonTokenType token = reader.Read() ? reader.TokenType : JsonTokenType.None;
            if (name.SequenceEqual("scale"u8) && token == JsonTokenType.Number && reader.TryGetInt32(out int digits))
            {
                scale = digits;
            }
            else if (name.SequenceEqual("value"u8) && token == JsonTokenType.String)
            {
                value = JsonMembers.TextAt(ref reader);
            }
        }

        bool isWhole = scale is not null && value is not null && reader.Read();
        return isWhole && reader.TokenType == JsonTokenType.EndObject ? FromBase64(value, scale!.Value) : default;
    }
}
