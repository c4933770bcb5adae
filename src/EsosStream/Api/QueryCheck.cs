using System.Globalization;
using EsosStream.Monitoring;
using Microsoft.Extensions.Primitives;

namespace EsosStream.Api;

/// <summary>Refuses bad query parameters. Binding would too, but without saying what is wanted.</summary>
internal static class QueryCheck
{
    public static Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        foreach ((string name, StringValues values) in context.Request.Query)
        {
            if (UnmetRequirement(name, values.ToString()) is { } wanted)
            {
                throw new InputException($"{name} must be {wanted}.");
            }
        }

        return next(context);
    }

    private static string? UnmetRequirement(string name, string value) =>
        name.ToLowerInvariant() switch
        {
            "limit" when !IsPositiveInteger(value) => $"a whole number from 1 to {Paging.Most}",
            "history" or "preview" or "handled" when !bool.TryParse(value, out _) => "true or false",
            "severity" when value is not ("warning" or "critical") => "warning or critical",
            "order" when value != "attention" => "attention, or be left out",

            // No name has one, and PostgreSQL's text cannot hold NUL.
            "fleet" or "system" or "search" when value.Any(char.IsControl) => "free of control characters",
            _ => null,
        };

    private static bool IsPositiveInteger(string value) =>
        int.TryParse(value, CultureInfo.InvariantCulture, out int number) && number > 0;
}
