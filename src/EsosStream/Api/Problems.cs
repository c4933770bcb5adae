using System.Text.Json;
using EsosStream.Engine.Fleets;
using EsosStream.Formats;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Storage;

namespace EsosStream.Api;

/// <summary>Errors, as RFC 9457 problem documents, whatever the caller says it accepts.</summary>
internal static class Problems
{
    public static IApplicationBuilder UseProblems(this IApplicationBuilder app) =>
        app.UseExceptionHandler(new ExceptionHandlerOptions { ExceptionHandler = WriteFaultAsync })
            .UseStatusCodePages(bare => WriteBareStatusAsync(bare.HttpContext))
            .Use(CatchAsync);

    public static Task WriteAsync(HttpContext context, int status, string? detail)
    {
        if (status is StatusCodes.Status503ServiceUnavailable or StatusCodes.Status429TooManyRequests)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        return Results.Problem(detail, statusCode: status).ExecuteAsync(context);
    }

    public static BadHttpRequestException NotFound(string detail) => new(detail, StatusCodes.Status404NotFound);

    public static BadHttpRequestException TooLarge() =>
        new(
            $"A request may hold {Limits.MessageBytes >> 20} MiB. Send the events in several, or use `esos import`.",
            StatusCodes.Status413PayloadTooLarge
        );

    private static Task WriteFaultAsync(HttpContext context) =>
        WriteAsync(context, StatusCodes.Status500InternalServerError, "The service failed. Its log has the cause.");

    private static Task WriteBareStatusAsync(HttpContext context) =>
        WriteAsync(context, context.Response.StatusCode, Explain(context.Response));

    private static async Task CatchAsync(HttpContext context, RequestDelegate next)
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

    private static string? Explain(HttpResponse bare) =>
        bare.StatusCode switch
        {
            StatusCodes.Status404NotFound => "There is no such route. /openapi/v1.json lists them.",
            StatusCodes.Status405MethodNotAllowed => $"This route takes {bare.Headers.Allow}.",
            _ => null,
        };

    /// <summary>Null for an error that is a fault of the service.</summary>
    private static (int Status, string Detail)? Explain(Exception error) =>
        error switch
        {
            BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge } large => (
                large.StatusCode,
                TooLarge().Message
            ),
            BadHttpRequestException { InnerException: JsonException wrong } => (
                StatusCodes.Status400BadRequest,
                $"The body is not the JSON that this route takes, at {Names.Printable(wrong.Path, 60)}."
            ),
            BadHttpRequestException bad => (bad.StatusCode, bad.Message),
            InputException => (StatusCodes.Status400BadRequest, error.Message),
            OvertakenException => (StatusCodes.Status412PreconditionFailed, error.Message),
            FleetFileMismatchException or FailureException => (StatusCodes.Status503ServiceUnavailable, error.Message),
            _ when DatabaseError.Of(error) is { IsAbsence: true } away => (
                StatusCodes.Status503ServiceUnavailable,
                $"PostgreSQL: {away.Cause}"
            ),
            _ => null,
        };
}
