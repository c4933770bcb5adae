using Microsoft.Net.Http.Headers;

namespace EsosStream.WebConsole;

/// <summary>Serves the console's static files. They hold no data, so they need no token.</summary>
internal static class ConsoleRoutes
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly EntityTagHeaderValue Tag = new($"\"{SiteFile.Version:N}\"");

    public static void MapConsole(this IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder site = routes.MapGroup("").AllowAnonymous().ExcludeFromDescription();
        string[] methods = [HttpMethods.Get, HttpMethods.Head];
        site.MapMethods("/", methods, (HttpResponse response) => Serve(response, "index.html"));
        site.MapMethods("/console/{**path}", methods, (HttpResponse response, string? path) =>
            Serve(response, path ?? "")
        );
    }

    private static IResult Serve(HttpResponse response, string path)
    {
        if (SiteFile.Find(path) is not { } file)
        {
            return Results.Problem("The console has no such file.", statusCode: StatusCodes.Status404NotFound);
        }

        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers["Referrer-Policy"] = "no-referrer";

        // Revalidating each file keeps a browser from mixing two versions after an upgrade.
        response.Headers.CacheControl = "no-cache";
        return Results.Stream(file.Open(), file.ContentType, entityTag: Tag);
    }
}
