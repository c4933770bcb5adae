using System.Buffers.Binary;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EsosStream.Tests.Api;

/// <summary>
/// Stands in front of a test broker, which has neither, and demands TLS and SASL PLAIN as Kafka's protocol guide lays
/// them out.
/// </summary>
internal sealed class SecureBroker : IDisposable
{
    public const string User = "monitor";
    public const string Password = "sasl-s3cret;=x";

    private const byte SaslHandshake = 17;
    private const byte ApiVersions = 18;
    private const byte SaslAuthenticate = 36;

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly X509Certificate2 certificate;
    private readonly Uri broker;

    public SecureBroker(string bootstrapServers)
    {
        broker = new($"tcp://{bootstrapServers}");
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new("CN=test broker", key, HashAlgorithmName.SHA256);
        SubjectAlternativeNameBuilder names = new();
        names.AddIpAddress(IPAddress.Loopback);
        names.AddDnsName("localhost");
        request.CertificateExtensions.Add(names.Build());
        certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = ServeAsync(await listener.AcceptTcpClientAsync());
            }
        });
    }

    public string Address => listener.LocalEndpoint.ToString()!;

    public string CertificatePem => certificate.ExportCertificatePem();

    public void Dispose()
    {
        listener.Dispose();
        certificate.Dispose();
    }

    private static byte[] Int32(int value) => BitConverter.GetBytes(IPAddress.HostToNetworkOrder(value));

    private static byte[] Text(string text) => [0, (byte)text.Length, .. text.Bytes()];

    private static async Task<byte[]> ReadAsync(Stream from)
    {
        byte[] size = new byte[4];
        await from.ReadExactlyAsync(size);
        byte[] frame = new byte[BinaryPrimitives.ReadInt32BigEndian(size)];
        await from.ReadExactlyAsync(frame);
        return frame;
    }

    private static ValueTask WriteAsync(Stream to, byte[] frame) =>
        to.WriteAsync((byte[])[.. Int32(frame.Length), .. frame]);

    // After the correlation id and the error code comes a list of (request, lowest version, highest version), compact
    // from version 3 on.
    private static byte[] OfferSasl(byte[] answer, int version) =>
        version < 3
            ?
            [
                .. answer[..9],
                (byte)(answer[9] + 2),
                0,
                SaslHandshake,
                0,
                0,
                0,
                1,
                0,
                SaslAuthenticate,
                0,
                0,
                0,
                0,
                .. answer[10..],
            ]
            :
            [
                .. answer[..6],
                (byte)(answer[6] + 2),
                0,
                SaslHandshake,
                0,
                0,
                0,
                1,
                0,
                0,
                SaslAuthenticate,
                0,
                0,
                0,
                0,
                0,
                .. answer[7..],
            ];

    private async Task ServeAsync(TcpClient client)
    {
        try
        {
            client.NoDelay = true;
            await using SslStream outer = new(client.GetStream());
            await outer.AuthenticateAsServerAsync(certificate);
            using TcpClient inner = new(broker.Host, broker.Port) { NoDelay = true };
            for (bool known = false; ;)
            {
                byte[] request = await ReadAsync(outer),
                    id = request[4..8];
                if (request[1] == SaslHandshake)
                {
                    await WriteAsync(outer, [.. id, 0, 0, .. Int32(1), .. Text("PLAIN")]);
                }
                else if (request[1] == SaslAuthenticate)
                {
                    known = request.AsSpan().EndsWith($"\0{User}\0{Password}".Bytes());
                    await WriteAsync(
                        outer,
                        [
                            .. id,
                            0,
                            (byte)(known ? 0 : 58),
                            .. Text(known ? "" : "Invalid username or password"),
                            .. Int32(0),
                        ]
                    );
                }
                else if (known || request[1] == ApiVersions)
                {
                    await WriteAsync(inner.GetStream(), request);
                    byte[] answer = await ReadAsync(inner.GetStream());
                    await WriteAsync(
                        outer,
                        request[1] == ApiVersions && answer[5] == 0 ? OfferSasl(answer, request[3]) : Readdress(answer)
                    );
                }
                else
                {
                    return;
                }
            }
        }
        catch (Exception ended) when (ended is IOException or AuthenticationException or SocketException)
        {
            // One side hung up.
        }
    }

    // The broker names itself in its answers, and the client must come back here.
    private byte[] Readdress(byte[] answer)
    {
        byte[] own = [.. broker.Host.Bytes(), .. Int32(broker.Port)];
        while (answer.AsSpan().IndexOf(own) is >= 0 and int at)
        {
            Int32(((IPEndPoint)listener.LocalEndpoint).Port).CopyTo(answer, at + broker.Host.Length);
        }

        return answer;
    }
}
