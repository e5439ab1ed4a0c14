// Scores card payments with the model in an R package, through `embr serve`. It needs only a JDK,
// of version 17 or later.
//
//   R CMD INSTALL examples/fraud
//   embr serve --allow fraud &
//   java examples/Fraud.java http://127.0.0.1:5656/ocpu batch < payments.csv
//   tail -f payments.csv | java examples/Fraud.java http://127.0.0.1:5656/ocpu stream
//
// Each line of the input is id,amount,hour,abroad, as in 17,899.5,3,true. Each line of the output
// is id,risk. If the server asks for a token, put it in the environment variable EMBR_TOKEN.

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

public class Fraud {
    // The server takes requests of up to 4 MiB.
    private static final int BATCH_SIZE = 10_000;
    private static final int MOST_WAITING = 16;

    record Payment(String id, double amount, int hour, boolean abroad) {
        static Payment parse(String line) {
            String[] fields = line.strip().split("\\s*,\\s*");
            if (fields.length != 4 || !fields[3].matches("(?i)true|false")) {
                throw new IllegalArgumentException("this is not id,amount,hour,abroad: " + line);
            }
            double amount = Double.parseDouble(fields[1]);
            int hour = Integer.parseInt(fields[2]);
            return new Payment(fields[0], amount, hour, Boolean.parseBoolean(fields[3]));
        }

        String toJson() {
            return "{\"amount\":" + amount + ",\"hour\":" + hour + ",\"abroad\":" + abroad + "}";
        }
    }

    record Score(String id, double risk) {
        void print() {
            System.out.printf(Locale.ROOT, "%s,%.6f%n", id, risk);
        }
    }

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final URI function;

    Fraud(String server) {
        // Without `digits`, numbers have 4 decimals.
        function = URI.create(server + "/library/fraud/R/score/json?digits=12");
    }

    /** Calls fraud::score once. An array of JSON objects reaches R as a data frame. */
    CompletableFuture<List<Score>> score(List<Payment> payments) {
        String rows = payments.stream().map(Payment::toJson).collect(Collectors.joining(","));
        HttpRequest.Builder request = HttpRequest.newBuilder(function)
                .timeout(Duration.ofMinutes(10))
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString("{\"payment\":[" + rows + "]}"));
        String token = System.getenv("EMBR_TOKEN");
        if (token != null && !token.isEmpty()) {
            request.header("Authorization", "Bearer " + token);
        }
        return client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .thenApply(response -> read(response, payments));
    }

    /** The answer is an array of numbers, or else the message of an error. */
    private static List<Score> read(HttpResponse<String> response, List<Payment> payments) {
        String body = response.body().strip();
        if (response.statusCode() != 201) {
            throw new IllegalStateException("status " + response.statusCode() + ": " + body);
        }
        String[] risks = body.substring(1, body.length() - 1).split(",");
        return IntStream.range(0, payments.size())
                .mapToObj(i -> new Score(payments.get(i).id(), Double.parseDouble(risks[i])))
                .toList();
    }

    /** Many payments in each request, which is the fastest way. */
    void batch(Stream<Payment> input) {
        List<Payment> payments = input.toList();
        for (int start = 0; start < payments.size(); start += BATCH_SIZE) {
            int end = Math.min(start + BATCH_SIZE, payments.size());
            score(payments.subList(start, end)).join().forEach(Score::print);
        }
    }

    /** Sends each payment as it arrives, and prints the scores in the same order. */
    void stream(Stream<Payment> input) throws InterruptedException {
        // A full queue holds the input back. No scores at all mark its end.
        BlockingQueue<CompletableFuture<List<Score>>> answers = new ArrayBlockingQueue<>(MOST_WAITING);
        Thread sender = new Thread(() -> {
            try {
                input.forEach(payment -> put(answers, score(List.of(payment))));
                put(answers, CompletableFuture.completedFuture(List.of()));
            } catch (RuntimeException error) {
                put(answers, CompletableFuture.failedFuture(error));
            }
        });
        sender.setDaemon(true);
        sender.start();
        List<Score> scores;
        do {
            scores = answers.take().join();
            scores.forEach(Score::print);
        } while (!scores.isEmpty());
    }

    private static <T> void put(BlockingQueue<T> queue, T item) {
        try {
            queue.put(item);
        } catch (InterruptedException error) {
            throw new IllegalStateException(error);
        }
    }

    public static void main(String[] arguments) throws InterruptedException {
        if (arguments.length != 2 || !arguments[1].matches("batch|stream")) {
            System.err.println("usage: java Fraud.java URL batch|stream");
            System.exit(2);
        }
        Fraud fraud = new Fraud(arguments[0]);
        var reader = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        Stream<Payment> input = reader.lines().filter(line -> !line.isBlank()).map(Payment::parse);
        try {
            if (arguments[1].equals("batch")) {
                fraud.batch(input);
            } else {
                fraud.stream(input);
            }
        } catch (CompletionException | IllegalArgumentException error) {
            System.err.println(error.getMessage());
            System.exit(1);
        }
    }
}
