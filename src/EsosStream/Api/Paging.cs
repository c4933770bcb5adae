using System.Globalization;
using EsosStream.Monitoring;
using Microsoft.AspNetCore.Mvc;

namespace EsosStream.Api;

/// <summary>The query parameters of a long list.</summary>
internal sealed record Paging([FromQuery(Name = "limit")] int? Limit, [FromQuery(Name = "cursor")] string? Cursor)
{
    public const int Usual = 100;
    public const int Most = 1000;

    public int Size() => Math.Min(Limit ?? Usual, Most);

    public long? Position()
    {
        if (string.IsNullOrEmpty(Cursor))
        {
            return null;
        }

        if (
            long.TryParse(Cursor, NumberStyles.None, CultureInfo.InvariantCulture, out long position)
            && position < long.MaxValue / 2
        )
        {
            return position;
        }

        throw new InputException("cursor must be the `next` of an earlier answer.");
    }
}
