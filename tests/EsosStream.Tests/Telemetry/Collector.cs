using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace EsosStream.Tests.Telemetry;

internal sealed record Span(string Name, string Trace, string Id, string Parent);

/// <summary>Takes OTLP on loopback, and reads the few fields of its Protobuf messages that tests look at.</summary>
internal sealed class Collector : IAsyncDisposable
{
    private readonly ConcurrentQueue<(string Path, byte[] Message)> received = new();
    private readonly WebApplication server;

    private Collector(bool grpc)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .UseUrls("http://127.0.0.1:0")
            .ConfigureKestrel(kestrel =>
                kestrel.ConfigureEndpointDefaults(listen =>
                    listen.Protocols = grpc ? HttpProtocols.Http2 : HttpProtocols.Http1
                )
            );
        server = builder.Build();
        server.Run(async context =>
        {
            using MemoryStream body = new();
            await context.Request.Body.CopyToAsync(body);
            await Task.Delay(Silent ? Timeout.Infinite : 0, context.RequestAborted);

            // gRPC puts five bytes before each message.
            received.Enqueue((context.Request.Path, body.ToArray()[(grpc ? 5 : 0)..]));
            if (grpc)
            {
                context.Response.ContentType = "application/grpc";
                await context.Response.Body.WriteAsync(new byte[5]);
                context.Response.AppendTrailer("grpc-status", "0");
            }
        });
    }

    /// <summary>Takes requests, and never answers.</summary>
    public bool Silent { get; set; }

    public string Url => server.Urls.Single();

    public IEnumerable<string> Paths => received.Select(request => request.Path).Distinct().Order();

    public IEnumerable<string> Metrics =>
        Items("metrics").Select(metric => Encoding.UTF8.GetString(Fields(metric, 1).Single()));

    public IEnumerable<Span> Spans =>
        Items("trace")
            .Select(span => new Span(
                Encoding.UTF8.GetString(Fields(span, 5).Single()),
                Hex(span, 1),
                Hex(span, 2),
                Hex(span, 4)
            ));

    public static async Task<Collector> StartAsync(bool grpc)
    {
        Collector collector = new(grpc);
        await collector.server.StartAsync();
        return collector;
    }

    public ValueTask DisposeAsync() => server.DisposeAsync();

    private static string Hex(byte[] message, int number) =>
        Convert.ToHexStringLower(Fields(message, number).SingleOrDefault([]));

    /// <summary>The values of one length-delimited field.</summary>
    private static IEnumerable<byte[]> Fields(byte[] message, int number)
    {
        using BinaryReader reader = new(new MemoryStream(message));
        while (reader.BaseStream.Position < message.Length)
        {
            int tag = reader.Read7BitEncodedInt();
            long varint = (tag & 7) is 0 or 2 ? reader.Read7BitEncodedInt64() : 0;
            byte[] value = reader.ReadBytes(
                (tag & 7) switch
                {
                    1 => 8,
                    2 => (int)varint,
                    5 => 4,
                    _ => 0,
                }
            );
            if (tag >> 3 == number)
            {
                yield return value;
            }
        }
    }

    // A request holds resources, which hold scopes, which hold the metrics or spans.
    private IEnumerable<byte[]> Items(string signal) =>
        received
            .Where(request => request.Path.Contains(signal, StringComparison.Ordinal))
            .SelectMany(request => Fields(request.Message, 1))
            .SelectMany(resource => Fields(resource, 2))
            .SelectMany(scope => Fields(scope, 2));
}
