using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace EsosStream.Monitoring;

/// <summary>A short name for some values, which is the same in every process and every release.</summary>
internal static class Digest
{
    public static string Of(params object?[] values)
    {
        string text = string.Join('\n', values.Select(value => Convert.ToString(value, CultureInfo.InvariantCulture)));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)).AsSpan(..8));
    }
}
