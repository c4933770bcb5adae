using EsosStream.Formats;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Api;

/// <summary>Errors, as RFC 9457 problem documents.</summary>
internal static class Problems
{
    public static Task WriteAsync(HttpContext context, int status, string detail)
    {
        if (status is StatusCodes.Status503ServiceUnavailable or StatusCodes.Status429TooManyRequests)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        return Results.Problem(detail, statusCode: status).ExecuteAsync(context);
    }

    public static BadHttpRequestException NotFound(string detail) => new(detail, StatusCodes.Status404NotFound);

    /// <summary>Middleware for the errors that are no fault of the service.</summary>
    public static async Task CatchAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && Explain(error) is var (status, detail))
        {
            await WriteAsync(context, status, detail);
        }
    }

    private static (int Status, string Detail)? Explain(Exception error) => error switch
    {
        BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge } =>
            (StatusCodes.Status413PayloadTooLarge, $"A request may hold {Limits.MessageBytes >> 20} MB. Send the events in several, or use `esos import`."),
        BadHttpRequestException bad => (bad.StatusCode, bad.Message),
        InputException => (StatusCodes.Status400BadRequest, error.Message),
        FleetFileMismatchException or FailureException => (StatusCodes.Status503ServiceUnavailable, error.Message),
        _ when Database.IsAway(error) => (StatusCodes.Status503ServiceUnavailable, $"PostgreSQL: {Database.Describe(error)}"),
        _ => null,
    };
}
